import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';

import { readFacts } from '../../lib/cli/validate/facts.js';
import { readRequest } from '../../lib/cli/validate/request.js';
import { single, VOCABULARIES } from '../../lib/cli/validate/spelling.js';
import { chainLayouts } from '../../lib/vk/generated/structures.js';
import { locate } from '../../scripts/setup/index.mjs';

const link = (structure: object) => readRequest({ pNext: structure }).pNext![0];

describe('values', () => {
  test.each(
    [
      'VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT | VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT',
      'vk_external_memory_handle_type_opaque_fd_bit_khr|Vk_External_Memory_Handle_Type_Dma_Buf_Bit_Ext',
      '513 (VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT | VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT)',
      '(OPAQUE_FD_BIT | 0x200)',
      ' opaque-fd | DMA-BUF ',
      '0X201u',
      ['opaque-fd', 0x200],
      513,
    ].map((value) => [value]),
  )('reads the mask %j', (handleTypes) => {
    expect(link({ sType: 'VkExportMemoryAllocateInfo', handleTypes })).toMatchObject({ handleTypes: 0x201 });
  });

  test.each([
    ['0xFFFFFFFFFFFFFFFF', 2n ** 64n - 1n],
    ['18446744073709551615ULL', 2n ** 64n - 1n],
    [9007199254740993n, 9007199254740993n],
    ['0x00007f0000001000', 0x7f0000001000n],
    [4096, 4096n],
    ...['NULL', 'nullptr', 'vk_null_handle', '(nil)', '0000000000000000', null].map((zero) => [zero, 0n]),
  ])('reads the handle %s', (buffer, value) => {
    expect(link({ sType: 'VkMemoryDedicatedAllocateInfo', buffer })).toMatchObject({ buffer: value });
  });

  test('reads the members of other types', () => {
    expect(link({ sType: 'VkMemoryPriorityAllocateInfoEXT', priority: '0.25f' })).toMatchObject({ priority: 0.25 });
    expect(link({ sType: 'VkMemoryAllocateFlagsInfo', deviceMask: '0x1 | 0b100' })).toMatchObject({ deviceMask: 5 });
    const sType = 'VkExportMemoryWin32HandleInfoKHR';
    const dwAccess = 'DXGI_SHARED_RESOURCE_READ | DXGI_SHARED_RESOURCE_WRITE';
    const pAttributes = { nLength: 24, lpSecurityDescriptor: '0x10', bInheritHandle: 'TRUE' };
    expect(link({ sType, dwAccess, pAttributes, name: '0x10 | a' })).toEqual({
      sType,
      dwAccess: 0x80000001,
      pAttributes: { lpSecurityDescriptor: 16n, bInheritHandle: true },
      name: '0x10 | a',
    });
    expect(link({ sType, pAttributes: 'NULL', name: 'NULL' })).toEqual({ sType, pAttributes: null, name: null });
  });

  test('reads facts in the same spellings', () => {
    const image = { kind: 'image', format: 'VK_FORMAT_R8G8B8A8_UNORM', samples: 'VK_SAMPLE_COUNT_4_BIT' };
    const facts = {
      payload: { size: '0x1000', valid: 'VK_TRUE' },
      resource: { createInfo: { ...image, usage: 'VK_IMAGE_USAGE_SAMPLED_BIT | storage' } },
    };
    expect(readFacts(facts)).toEqual({
      payload: { size: 4096, valid: true },
      resource: { createInfo: { kind: 'image', format: 37, samples: 4, usage: 0xc } },
    });
  });

  const headers = locate('vulkan-headers');
  test.for([
    ['VkExternalMemoryHandleTypeFlagBits', 'handleType'],
    ['VkExternalMemoryHandleTypeFlagBitsNV', 'handleTypeNV'],
    ['VkMemoryAllocateFlagBits', 'allocateFlag'],
    ['VkExportMetalObjectTypeFlagBitsEXT', 'metalObjectType'],
    ['VkBufferUsageFlagBits', 'bufferUsage'],
    ['VkBufferCreateFlagBits', 'bufferFlag'],
    ['VkImageUsageFlagBits', 'imageUsage'],
    ['VkImageCreateFlagBits', 'imageFlag'],
  ] as const)('gives each name of %s the value that the official headers do', ([type, table], { skip }) => {
    if (headers === undefined) return skip('the Vulkan headers are not available');
    const header = ['core', 'metal']
      .map((part) => readFileSync(`${headers.include}/vulkan/vulkan_${part}.h`, 'utf8'))
      .join('');
    const body = new RegExp(`typedef enum ${type} \\{([^}]*)\\}`).exec(header)![1]!;
    const entries = [...body.matchAll(/(VK_\w+) = (0x(?!7FFFFFFF)\w+)/g)];
    // Later headers have flags that vkmem has no name for yet.
    const known = entries.filter(([, , value]) => VOCABULARIES[table].names.unknownBits(Number(value)) === 0);
    expect(known).toHaveLength(new Set(Object.values(VOCABULARIES[table].names.values)).size);
    for (const [, name, value] of known) expect(single(VOCABULARIES[table])(name, name!)).toBe(Number(value));
  });
});

describe('structures', () => {
  test.each(Object.entries(chainLayouts))('knows %s by each of its tags', (name, { sType, sTypeName }) => {
    for (const tag of [
      name,
      name.toUpperCase(),
      sTypeName,
      sTypeName.toLowerCase(),
      sType,
      `${sTypeName} (${sType})`,
    ]) {
      expect(link({ sType: tag })).toEqual({ sType: name });
    }
  });

  test.each(['VkExportMemoryAllocateInfoKHR', 'VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO_KHR'])(
    'knows the alias %s',
    (sType) => {
      expect(link({ sType })).toEqual({ sType: 'VkExportMemoryAllocateInfo' });
    },
  );

  test('flattens a nested chain in order', () => {
    const priority = (value: number, pNext?: unknown) => ({
      sType: 'VkMemoryPriorityAllocateInfoEXT',
      priority: value,
      ...(pNext !== undefined && { pNext }),
    });
    const nested = priority(1, [priority(2, priority(3, 'NULL')), priority(4, null)]);
    expect(readRequest({ pNext: nested }).pNext).toEqual([1, 2, 3, 4].map((value) => priority(value)));
  });
});

test.each([
  [{ allocationSize: '0100' }, "for allocationSize, received '0100'"],
  [{ allocationSize: '1,024' }, "received '1,024'"],
  [{ allocationSize: '' }, "received ''"],
  [{ allocationSize: '1'.repeat(5000) }, 'at most 4096 characters'],
  [{ pNext: '0x7ffd1000' }, 'the structure itself'],
  [{ pNext: {} }, 'pNext[0].sType'],
  [{ pNext: { sType: 12 } }, 'the number of a structure'],
  [
    { pNext: { sType: 'VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAG_INFO' } },
    "'VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO'?",
  ],
  [{ pNext: { sType: 1000060000, flags: '2 (VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT)' } }, 'two parts disagree'],
  [{ pNext: { sType: 1000060000, flags: 'VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT' } }, 'Unknown name'],
  [{ pNext: { sType: 1000060000, flags: 'device-mask |' } }, "Unknown name ''"],
  [{ pNext: { sType: 1000060000, flags: 'constructor' } }, 'Unknown name'],
  [{ pNext: { sType: 1000060000, flags: [1.5] } }, 'received 1.5'],
  // In C this is 1, which this structure reads as opaque-fd.
  [{ pNext: { sType: 1000072002, handleTypes: 'VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_BIT_NV' } }, 'Unknown name'],
  [{ pNext: { sType: 1000127001, image: '0x10000000000000000' } }, '2^64 - 1'],
  [{ pNext: { sType: 1000127001, image: -1 } }, 'pNext[0].image'],
  [{ pNext: { sType: 1000238001, priority: '0,5' } }, "received '0,5'"],
])('refuses what it would have to guess at: %#', (info, message) => {
  expect(() => readRequest(info)).toThrow(message);
});
