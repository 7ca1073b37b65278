import { expect, test } from 'vitest';
import { formatOfFourcc, hasVulkanFormat, listFourccs } from '../../lib/vk/drm.js';
import { bufferUsages, formats, imageUsages } from '../../lib/vk/generated/enums.js';

const answer = (names, name) => {
  try {
    return names.parse(name, 'option');
  } catch (error) {
    return error.message;
  }
};

test.each([
  ['rgba8unorm', 'r8g8b8a8-unorm'],
  ['bgra8unorm-srgb', 'b8g8r8a8-srgb'],
  ['r8unorm', 'r8-unorm'],
  ['rg16float', 'r16g16-sfloat'],
  ['r32float', 'r32-sfloat'],
  ['rgba32uint', 'r32g32b32a32-uint'],
  ['rgb10a2unorm', 'a2b10g10r10-unorm-pack32'],
  ['rg11b10ufloat', 'b10g11r11-ufloat-pack32'],
  ['depth24plus-stencil8', 'd24-unorm-s8-uint'],
  ['bc1-rgba-unorm-srgb', 'bc1-rgba-srgb-block'],
  ['bc5-rg-snorm', 'bc5-snorm-block'],
  ['bc6h-rgb-float', 'bc6h-sfloat-block'],
  ['bc6h-rgb-ufloat', 'bc6h-ufloat-block'],
  ['etc2-rgb8a1unorm', 'etc2-r8g8b8a1-unorm-block'],
  ['eac-rg11snorm', 'eac-r11g11-snorm-block'],
  ['astc-10x8-unorm-srgb', 'astc-10x8-srgb-block'],
  ['nv12', 'g8-b8r8-2plane-420-unorm'],
  ['XR24', 'b8g8r8a8-unorm'],
  ['DRM_FORMAT_ABGR8888', 'r8g8b8a8-unorm'],
  ['V4L2_PIX_FMT_YUYV', 'g8b8g8r8-422-unorm'],
  ['I420', 'g8-b8-r8-3plane-420-unorm'],
  ['DXGI_FORMAT_R16G16B16A16_FLOAT', 'r16g16b16a16-sfloat'],
  ['DXGI_FORMAT_B8G8R8A8_UNORM_SRGB', 'b8g8r8a8-srgb'],
  ['VK_FORMAT_R8G8B8A8_UNORM', 'r8g8b8a8-unorm'],
  ['VK_FORMAT_D16_UNORM_S8_UINT', 'd16-unorm-s8-uint'],
  ['VK_FORMAT_G8_B8R8_2PLANE_420_UNORM_KHR', 'g8-b8r8-2plane-420-unorm'],
])('the format %s is answered with %s', (given, ours) => {
  expect(answer(formats, given)).toBe(`Unknown format '${given}' in option; did you mean '${ours}'?`);
});

test.each([
  ['copy-dst', imageUsages, 'transfer-dst'],
  ['COPY_SRC', bufferUsages, 'transfer-src'],
  ['GPUTextureUsage.TEXTURE_BINDING', imageUsages, 'sampled'],
  ['render-attachment', imageUsages, 'color-attachment'],
  ['uniform', bufferUsages, 'uniform-buffer'],
  ['VK_BUFFER_USAGE_STORAGE_BUFFER_BIT', bufferUsages, 'storage-buffer'],
  ['VK_IMAGE_USAGE_TILE_MEMORY_BIT_QCOM', imageUsages, 'tile-memory'],
])('the usage %s is answered with ours', (given, names, ours) => {
  expect(answer(names, given)).toContain(`did you mean '${ours}'?`);
});

test.each([
  ['nv21', formats],
  ['r32-unorm', formats],
  ['VK_FORMAT_A8_UNORM', formats],
  ['map-read', bufferUsages],
  ['texture-binding', bufferUsages],
])('%s has no counterpart, and gets no guess', (given, names) => {
  expect(answer(names, given)).toMatch(/; expected one of /);
});

test('each fourcc that can be imported is answered with the format that it is imported as', () => {
  const fourccs = listFourccs()
    .match(/\w+/g)
    .map((name) => name.padEnd(4))
    .filter(hasVulkanFormat);
  expect(fourccs).toContain('NV12');
  for (const fourcc of fourccs) expect(answer(formats, fourcc)).toContain(`did you mean '${formatOfFourcc(fourcc)}'?`);
});
