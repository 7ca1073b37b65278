// export COMMAND...: writes a greeting into an exportable buffer, then becomes `COMMAND... FD DESCRIPTOR`.
#define _DEFAULT_SOURCE
#include <fcntl.h>
#include <inttypes.h>
#include <strings.h>
#include <unistd.h>

#include "../c/gpu.h"

static const char greeting[32] = "Written by a Vulkan program in C";

static void describe(FILE* out, const Gpu* gpu, const VkMemoryAllocateInfo* memory, const VkBufferCreateInfo* buffer) {
  uint64_t id[2];
  if (getentropy(id, sizeof id) != 0) FAIL("No random bytes for the memoryId");
  const Uuid device = spell_uuid(gpu->ids.deviceUUID);
  fprintf(out, "{\"version\":1,\"handleType\":\"opaque-fd\",\"memoryId\":\"%016" PRIx64 "%016" PRIx64 "\",", id[0],
          id[1]);
  fprintf(out, "\"allocationSize\":%" PRIu64 ",\"memoryTypeIndex\":%u,", memory->allocationSize,
          memory->memoryTypeIndex);
  fprintf(out, "\"offset\":0,\"size\":%" PRIu64 ",\"dedicated\":true,", buffer->size);
  fprintf(out, "\"deviceUUID\":%s,\"driverUUID\":%s,", device.json, spell_uuid(gpu->ids.driverUUID).json);
  fprintf(out, "\"allocateFlags\":0,\"deviceMask\":1,\"deviceUUIDs\":[%s],", device.json);
  fprintf(out, "\"resource\":{\"kind\":\"buffer\",\"size\":%" PRIu64 ",\"usage\":%u,\"flags\":0,\"handleTypes\":%d}}",
          buffer->size, buffer->usage, VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT);
}

int main(int argc, char** argv) {
  if (argc < 2) FAIL("usage: export COMMAND...");
  Gpu gpu = open_gpu(NULL, false);
  const VkExternalMemoryHandleTypeFlagBits type = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;

  // The importer's read() needs TRANSFER_SRC wherever the host cannot map the memory.
  const VkExternalMemoryBufferCreateInfo external = {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, NULL, type};
  const VkBufferCreateInfo create = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, &external, .size = sizeof greeting,
                                     .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
  VkBuffer buffer;
  CHECK(vkCreateBuffer(gpu.device, &create, NULL, &buffer));

  VkMemoryRequirements needs;
  vkGetBufferMemoryRequirements(gpu.device, buffer, &needs);
  const VkMemoryDedicatedAllocateInfo dedicated = {VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO, .buffer = buffer};
  const VkExportMemoryAllocateInfo exportable = {VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, &dedicated, type};
  const VkMemoryAllocateInfo allocate = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &exportable, needs.size,
                                         ffs((int)needs.memoryTypeBits) - 1};
  VkDeviceMemory memory;
  CHECK(vkAllocateMemory(gpu.device, &allocate, NULL, &memory));
  CHECK(vkBindBufferMemory(gpu.device, buffer, memory, 0));

  VkCommandBuffer commands = begin_commands(&gpu);
  vkCmdUpdateBuffer(commands, buffer, 0, sizeof greeting, greeting);
  hand_over(commands, buffer, gpu.family, VK_QUEUE_FAMILY_EXTERNAL);
  finish_commands(&gpu, commands);

  const PFN_vkGetMemoryFdKHR get_fd = (PFN_vkGetMemoryFdKHR)vkGetDeviceProcAddr(gpu.device, "vkGetMemoryFdKHR");
  int fd;
  CHECK(get_fd(gpu.device, &(VkMemoryGetFdInfoKHR){VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, NULL, memory, type}, &fd));
  fcntl(fd, F_SETFD, 0);  // Some drivers make it close-on-exec.

  char fd_text[16];
  char descriptor[1024];
  snprintf(fd_text, sizeof fd_text, "%d", fd);
  FILE* out = fmemopen(descriptor, sizeof descriptor, "w");
  describe(out, &gpu, &allocate, &create);
  fclose(out);

  // The fd alone keeps the memory alive.
  vkDestroyBuffer(gpu.device, buffer, NULL);
  vkFreeMemory(gpu.device, memory, NULL);
  close_gpu(&gpu);

  char* command[argc + 2];
  memcpy(command, argv + 1, (argc - 1) * sizeof *command);
  memcpy(command + argc - 1, (char*[]){fd_text, descriptor, NULL}, 3 * sizeof *command);
  execvp(command[0], command);
  FAIL("Cannot run %s", command[0]);
}
