// import DESCRIPTOR: imports the buffer whose memory is fd 3, and squares its numbers in a compute shader.
// With --semaphores, the shader waits for the binary semaphore of fd 4, and signals that of fd 5.
#include "../c/gpu.h"
#include "square.h"  // const uint32_t square[], which glslangValidator makes of square.comp

static void run_shader(Gpu* gpu, VkBuffer buffer, VkDeviceSize size);

// A semaphore is created first, and then takes the exporter's payload. Vulkan closes the fd if that succeeds.
static VkSemaphore import_semaphore(const Gpu* gpu, int fd) {
  VkSemaphore semaphore;
  CHECK(vkCreateSemaphore(gpu->device, &(VkSemaphoreCreateInfo){.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO}, NULL,
                          &semaphore));
  const VkImportSemaphoreFdInfoKHR info = {VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR, .semaphore = semaphore,
                                           .handleType = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT, .fd = fd};
  const PFN_vkImportSemaphoreFdKHR import =
      (PFN_vkImportSemaphoreFdKHR)vkGetDeviceProcAddr(gpu->device, "vkImportSemaphoreFdKHR");
  CHECK(import(gpu->device, &info));
  return semaphore;
}

int main(int argc, char** argv) {
  const bool with_semaphores = argc == 3 && strcmp(argv[2], "--semaphores") == 0;
  if (argc != 2 && !with_semaphores) FAIL("usage: import DESCRIPTOR 3<MEMORY [--semaphores 4<WAIT 5<SIGNAL]");
  const char* descriptor = argv[1];
  const char* resource = member(descriptor, "resource");
  check_format(descriptor);
  if (number(descriptor, "allocateFlags") != 0) FAIL("This example does not handle allocateFlags");
  Gpu gpu = open_gpu(descriptor, with_semaphores);
  if (with_semaphores) {
    gpu.wait = import_semaphore(&gpu, 4);
    gpu.signal = import_semaphore(&gpu, 5);
  }

  const VkExternalMemoryBufferCreateInfo external = {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO,
                                                     .handleTypes = number(resource, "handleTypes")};
  const VkBufferCreateInfo create = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, &external,
                                     .flags = number(resource, "flags"), .size = number(resource, "size"),
                                     .usage = number(resource, "usage")};
  VkBuffer buffer;
  CHECK(vkCreateBuffer(gpu.device, &create, NULL, &buffer));

  // The whole block is imported, and the buffer is bound to its part. Vulkan closes the fd if this succeeds.
  const VkMemoryDedicatedAllocateInfo dedicated = {VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO, .buffer = buffer};
  const VkImportMemoryFdInfoKHR import = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR,
                                          equals(descriptor, "dedicated", "true") ? &dedicated : NULL,
                                          VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT, .fd = 3};
  const VkMemoryAllocateInfo allocate = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &import,
                                         number(descriptor, "allocationSize"), number(descriptor, "memoryTypeIndex")};
  VkDeviceMemory memory;
  CHECK(vkAllocateMemory(gpu.device, &allocate, NULL, &memory));
  CHECK(vkBindBufferMemory(gpu.device, buffer, memory, number(descriptor, "offset")));

  run_shader(&gpu, buffer, create.size);

  vkDestroySemaphore(gpu.device, gpu.wait, NULL);
  vkDestroySemaphore(gpu.device, gpu.signal, NULL);
  vkDestroyBuffer(gpu.device, buffer, NULL);
  vkFreeMemory(gpu.device, memory, NULL);
  close_gpu(&gpu);
}

// An ordinary dispatch, but for the two calls of hand_over.
static void run_shader(Gpu* gpu, VkBuffer buffer, VkDeviceSize size) {
  VkDevice device = gpu->device;
  const VkDescriptorType storage = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;

  const VkDescriptorSetLayoutBinding binding = {0, storage, 1, VK_SHADER_STAGE_COMPUTE_BIT, NULL};
  const VkDescriptorSetLayoutCreateInfo bindings = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                                    .bindingCount = 1, .pBindings = &binding};
  VkDescriptorSetLayout set_layout;
  CHECK(vkCreateDescriptorSetLayout(device, &bindings, NULL, &set_layout));
  const VkPipelineLayoutCreateInfo sets = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, .setLayoutCount = 1,
                                           .pSetLayouts = &set_layout};
  VkPipelineLayout layout;
  CHECK(vkCreatePipelineLayout(device, &sets, NULL, &layout));

  const VkShaderModuleCreateInfo code = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = sizeof square,
                                         .pCode = square};
  VkPipelineShaderStageCreateInfo stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                                           .stage = VK_SHADER_STAGE_COMPUTE_BIT, .pName = "main"};
  CHECK(vkCreateShaderModule(device, &code, NULL, &stage.module));
  const VkComputePipelineCreateInfo compute = {VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, .stage = stage,
                                               .layout = layout};
  VkPipeline pipeline;
  CHECK(vkCreateComputePipelines(device, VK_NULL_HANDLE, 1, &compute, NULL, &pipeline));

  const VkDescriptorPoolCreateInfo room = {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, .maxSets = 1,
                                           .poolSizeCount = 1, .pPoolSizes = &(VkDescriptorPoolSize){storage, 1}};
  VkDescriptorPool pool;
  CHECK(vkCreateDescriptorPool(device, &room, NULL, &pool));
  const VkDescriptorSetAllocateInfo one = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL, pool, 1, &set_layout};
  VkDescriptorSet set;
  CHECK(vkAllocateDescriptorSets(device, &one, &set));
  const VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, .dstSet = set, .descriptorCount = 1,
                                      .descriptorType = storage,
                                      .pBufferInfo = &(VkDescriptorBufferInfo){buffer, 0, size}};
  vkUpdateDescriptorSets(device, 1, &write, 0, NULL);

  VkCommandBuffer commands = begin_commands(gpu);
  hand_over(commands, buffer, VK_QUEUE_FAMILY_EXTERNAL, gpu->family);
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
  vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, layout, 0, 1, &set, 0, NULL);
  vkCmdDispatch(commands, (size / sizeof(uint32_t) + 63) / 64, 1, 1);
  hand_over(commands, buffer, gpu->family, VK_QUEUE_FAMILY_EXTERNAL);
  finish_commands(gpu, commands);

  vkDestroyDescriptorPool(device, pool, NULL);
  vkDestroyPipeline(device, pipeline, NULL);
  vkDestroyShaderModule(device, stage.module, NULL);
  vkDestroyPipelineLayout(device, layout, NULL);
  vkDestroyDescriptorSetLayout(device, set_layout, NULL);
}
