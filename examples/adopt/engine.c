// A small addon that stands in for a renderer: it makes its own Vulkan device, and works on raw handles.
#include <node_api.h>

#include "../c/gpu.h"

// Handles cross to JavaScript as bigints. This assumes a 64-bit machine, where every handle is a pointer.
static void* from_bigint(napi_env env, napi_value value) {
  uint64_t bits;
  bool lossless;
  if (napi_get_value_bigint_uint64(env, value, &bits, &lossless) != napi_ok) FAIL("Expected a bigint");
  return (void*)bits;
}

static napi_value get(napi_env env, napi_value object, const char* name) {
  napi_value value = NULL;
  napi_get_named_property(env, object, name, &value);
  return value;
}

static void set_handle(napi_env env, napi_value object, const char* name, uint64_t handle) {
  napi_value value;
  napi_create_bigint_uint64(env, handle, &value);
  napi_set_named_property(env, object, name, value);
}

typedef struct {
  Gpu gpu;
  void* handle;
  uint32_t word;
} Call;

// Every function but open() takes a device's handles, then perhaps a raw handle and a number.
static Call read_call(napi_env env, napi_callback_info info) {
  napi_value arguments[3];
  size_t count = 3;
  napi_get_cb_info(env, info, &count, arguments, NULL, NULL);
  Call call = {.gpu.instance = from_bigint(env, get(env, arguments[0], "instance")),
               .gpu.device = from_bigint(env, get(env, arguments[0], "device")),
               .gpu.queue = from_bigint(env, get(env, arguments[0], "queue"))};
  napi_get_value_uint32(env, get(env, arguments[0], "queueFamilyIndex"), &call.gpu.family);
  if (count > 1) call.handle = from_bigint(env, arguments[1]);
  if (count > 2) napi_get_value_uint32(env, arguments[2], &call.word);
  return call;
}

static napi_value open_device(napi_env env, napi_callback_info info) {
  (void)info;
  const Gpu gpu = open_gpu(NULL, false);
  napi_value handles;
  napi_value family;
  napi_create_object(env, &handles);
  set_handle(env, handles, "instance", (uint64_t)gpu.instance);
  set_handle(env, handles, "physicalDevice", (uint64_t)gpu.physical);
  set_handle(env, handles, "device", (uint64_t)gpu.device);
  set_handle(env, handles, "queue", (uint64_t)gpu.queue);
  set_handle(env, handles, "getInstanceProcAddr", (uint64_t)vkGetInstanceProcAddr);
  napi_create_uint32(env, gpu.family, &family);
  napi_set_named_property(env, handles, "queueFamilyIndex", family);
  return handles;
}

static napi_value close_device(napi_env env, napi_callback_info info) {
  const Call call = read_call(env, info);
  close_gpu(&call.gpu);
  return NULL;
}

// fillBuffer(handles, buffer, word)
static napi_value fill_buffer(napi_env env, napi_callback_info info) {
  Call call = read_call(env, info);
  VkCommandBuffer commands = begin_commands(&call.gpu);
  vkCmdFillBuffer(commands, call.handle, 0, VK_WHOLE_SIZE, call.word);
  finish_commands(&call.gpu, commands);
  return NULL;
}

// clearImage(handles, image, word): fills an r32-uint image, and leaves it in the layout TRANSFER_DST_OPTIMAL.
static napi_value clear_image(napi_env env, napi_callback_info info) {
  Call call = read_call(env, info);
  const VkImageMemoryBarrier barrier = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                        .dstAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
                                        .newLayout = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, .image = call.handle,
                                        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
  VkCommandBuffer commands = begin_commands(&call.gpu);
  vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 0, NULL, 0,
                       NULL, 1, &barrier);
  vkCmdClearColorImage(commands, call.handle, barrier.newLayout, &(VkClearColorValue){.uint32 = {call.word}}, 1,
                       &barrier.subresourceRange);
  finish_commands(&call.gpu, commands);
  return NULL;
}

// poke(handles, memory, word): sets the first word of host-coherent memory that nobody else has mapped.
static napi_value poke(napi_env env, napi_callback_info info) {
  const Call call = read_call(env, info);
  void* words;
  CHECK(vkMapMemory(call.gpu.device, call.handle, 0, VK_WHOLE_SIZE, 0, &words));
  *(uint32_t*)words = call.word;
  vkUnmapMemory(call.gpu.device, call.handle);
  return NULL;
}

NAPI_MODULE_INIT() {
  const napi_property_descriptor functions[] = {
      {"open", .method = open_device},       {"close", .method = close_device}, {"fillBuffer", .method = fill_buffer},
      {"clearImage", .method = clear_image}, {"poke", .method = poke},
  };
  napi_define_properties(env, exports, sizeof functions / sizeof *functions, functions);
  return exports;
}
