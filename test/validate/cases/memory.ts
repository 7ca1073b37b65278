// What is done with memory once it is there: binding, mapping, flushing and getting a handle.
import { checkBind, checkGetHandle, checkMap, checkRange } from '../../../lib/validate/check.js';
import { readCreateInfo } from '../../../lib/validate/create-info.js';
import { handleTypes } from '../../../lib/vk/generated/enums.js';
import {
  android,
  CREATE_INFO,
  dedicated,
  exportAs,
  fd,
  flags,
  HOST,
  LOCAL,
  memory,
  pair,
  PROTECTED,
  SIZE,
} from '../scenario.js';

const REPLAY = 'device-address-capture-replay';
const verdict = (violations = []) => ({ violations, unchecked: [] });
const flagged = (...names) => memory([flags({ flags: names })]);

function bind(kind, { to = memory(), offset = 0, bound = false, requires = {}, ...createInfo }) {
  const target = {
    owner: {},
    handle: 1n,
    bound,
    createInfo: readCreateInfo({ ...CREATE_INFO[kind], ...createInfo }, kind),
    memoryRequirements: {
      size: 256,
      alignment: 256,
      memoryTypeBits: 0b1111,
      requiresDedicatedAllocation: false,
      ...requires,
    },
  };
  return verdict(checkBind(target, to, offset));
}

function binds(ofBuffer, ofImage, bad, good, options) {
  return [
    ofBuffer && pair(`vkBindBufferMemory-${ofBuffer}`, bad, good, (value) => bind('buffer', options(value, 'buffer'))),
    ofImage && pair(`vkBindImageMemory-${ofImage}`, bad, good, (value) => bind('image', options(value, 'image'))),
  ].filter(Boolean);
}

const replaysDescriptors = (names) => ({ flags: ['descriptor-buffer-capture-replay'], to: flagged(...names) });
const map = (state, offset = 0, size = undefined) => verdict(checkMap(state, offset, size));
const range = (mapped, offset, size = undefined) =>
  verdict(checkRange(Object.assign(memory(), { mapped }), offset, size));
const getHandle = (call, exported, type) =>
  verdict(checkGetHandle(memory([exportAs(exported)]), handleTypes.values[type], call));

export const memoryUse = [
  ...binds('buffer-07459', 'image-07460', true, false, (bound) => ({ bound })),
  ...binds('buffer-01030', 'image-01045', ['sparse-aliased'], [], (names) => ({ flags: names })),
  ...binds('memoryOffset-01031', 'memoryOffset-01046', SIZE, SIZE - 256, (offset) => ({ offset })),
  ...binds(null, 'memoryOffset-01046', SIZE, 0, (size) => ({
    handleTypes: ['android-hardware-buffer'],
    requires: { size: 0 },
    offset: size,
    to: memory([exportAs('android-hardware-buffer'), dedicated('image')], { size }),
  })),
  ...binds('size-01037', 'size-01049', 257, 256, (size) => ({ offset: SIZE - 256, requires: { size } })),
  ...binds('memoryOffset-01036', 'memoryOffset-01048', 2 ** 32 + 128, 2 ** 32, (offset) => ({
    offset,
    to: memory([], { size: 2 ** 33 }),
  })),
  ...binds('memory-01035', 'memory-01047', 0b10, 0b01, (memoryTypeBits) => ({ requires: { memoryTypeBits } })),
  ...binds('buffer-01444', 'image-01445', 0n, 1n, (handle, kind) => ({
    requires: { requiresDedicatedAllocation: true },
    to: memory([dedicated(kind, handle)]),
  })),
  ...binds('memory-01508', 'memory-02628', 2n, 1n, (handle, kind) => ({ to: memory([dedicated(kind, handle)]) })),
  ...binds('memory-01508', 'memory-02628', 256, 0, (offset, kind) => ({ offset, to: memory([dedicated(kind)]) })),
  ...binds('memory-01508', 'memory-02628', true, false, (swapped, kind) => ({
    to: memory([swapped ? dedicated(kind === 'buffer' ? 'image' : 'buffer', 2n) : dedicated(kind)]),
  })),
  ...binds('None-01898', 'None-01901', LOCAL, PROTECTED, (type) => ({
    flags: ['protected'],
    to: memory([], { type }),
  })),
  ...binds('None-01899', 'None-01902', PROTECTED, LOCAL, (type) => ({ to: memory([], { type }) })),
  ...binds('memory-02726', 'memory-02728', [], ['dma-buf'], (types) => ({
    handleTypes: types,
    to: memory([exportAs('opaque-fd', 'dma-buf')]),
  })),
  ...binds('memory-02985', 'memory-02989', ['dma-buf'], ['opaque-fd'], (types) => ({
    handleTypes: types,
    to: memory([fd()]),
  })),
  ...binds('memory-02986', 'memory-02990', [], ['android-hardware-buffer'], (types) => ({
    handleTypes: types,
    to: memory([android()]),
  })),
  ...binds(
    'descriptorBufferCaptureReplay-08112',
    'descriptorBufferCaptureReplay-08113',
    [REPLAY],
    [REPLAY, 'device-address'],
    replaysDescriptors,
  ),
  ...binds('buffer-09201', 'image-09202', ['device-address'], [REPLAY, 'device-address'], replaysDescriptors),
  ...binds('bufferDeviceAddress-03339', null, [], ['device-address'], (names) => ({
    usage: ['shader-device-address'],
    to: flagged(...names),
  })),
  ...binds('bufferDeviceAddressCaptureReplay-09200', null, [], [REPLAY], (names) => ({
    flags: [REPLAY],
    to: flagged(...names),
  })),
  ...binds('buffer-11408', null, [], ['device-address'], (names) => ({
    usage: ['descriptor-heap'],
    to: flagged(...names),
  })),
  ...binds(null, 'image-01608', ['disjoint'], [], (names) => ({ flags: names })),

  pair('vkMapMemory-offset-00679', SIZE, SIZE - 1, (offset) => map(memory(), offset)),
  pair('vkMapMemory-size-00680', 0, 1, (size) => map(memory(), 0, size)),
  pair('vkMapMemory-size-00681', SIZE, SIZE - 1, (size) => map(memory(), 1, size)),
  pair('vkMapMemory-memory-00682', LOCAL, HOST, (type) => map(memory([], { type }))),
  pair('vkMapMemory-memory-00683', 3, 2, (deviceMask) => map(memory([flags({ flags: ['device-mask'], deviceMask })]))),
  pair('VkMappedMemoryRange-memory-00684', false, true, (mapped) => range(mapped, 0)),
  pair('VkMappedMemoryRange-size-00685', SIZE, SIZE - 1, (size) => range(true, 1, size)),
  pair('VkMappedMemoryRange-size-00686', SIZE, SIZE - 1, (offset) => range(true, offset)),

  pair('VkMemoryGetFdInfoKHR-handleType-00671', 'opaque-fd', 'dma-buf', (exported) =>
    getHandle('fd', exported, 'dma-buf'),
  ),
  pair('VkMemoryGetFdInfoKHR-handleType-00672', 'opaque-win32', 'opaque-fd', (type) => getHandle('fd', type, type)),
  pair('VkMemoryGetFdInfoKHR-handleType-12524', LOCAL, HOST, (type) =>
    verdict(checkGetHandle(memory([exportAs('dma-buf')], { type }), handleTypes.values['dma-buf'], 'fd')),
  ),
  pair('VkMemoryGetWin32HandleInfoKHR-handleType-00662', 'opaque-win32', 'opaque-win32-kmt', (exported) =>
    getHandle('win32', exported, 'opaque-win32-kmt'),
  ),
  pair('VkMemoryGetWin32HandleInfoKHR-handleType-00664', 'opaque-fd', 'd3d12-heap', (type) =>
    getHandle('win32', type, type),
  ),
];
