// Where the Khronos layer and vkmem may differ, and why. Any other difference fails the differential test.

/** The layer that Chromium builds for Linux skips these structures unread. */
export const UNREAD_BY_LAYER = /Win32|Metal|ANDROID|FUCHSIA|QNX|OHOS/;

/** Once the layer meets a structure for the second time, it checks only part of the chain. */
export const STOPS_THE_LAYER = 'VUID-VkMemoryAllocateInfo-sType-unique';

/** For 10760 the layer takes a structure whose handleType is 0 for an import, which by the specification it is not. */
export const isFalseReport = (vuid, { pNext }) =>
  vuid.endsWith('10760') && pNext.some(({ handleType }) => handleType === 0);

/** Errors of the layer that vkmem reports under one of the `ours` rules. */
export const UNDER_ANOTHER_NUMBER = [
  {
    reason: 'The layer says this of every size of 0, export or not.',
    theirs: ['07899'],
    ours: ['07897', '01520', '01742', '01750', '01751', '07900', '07901', '00669', '01748'],
  },
  {
    reason: 'vkmem does not count the instances of a dma-buf that the device cannot import at all.',
    theirs: ['12523'],
    ours: ['09862'],
  },
  {
    reason: 'vkmem refuses the pointer or the structure itself, and then puts no invalid query to the driver.',
    theirs: ['01744'],
    ours: ['pNext-pNext', '01748', '01749', 'pHostPointer-parameter'],
  },
  {
    reason: 'Without the extension there is no alignment, and the layer divides by 0.',
    theirs: ['01745', '01749'],
    ours: ['pNext-pNext'],
  },
];

/** Rules that vkmem reports and the layer does not, or not always; with `beside`, only if that rule is broken too. */
export const BEYOND_THE_LAYER = [
  { reason: 'The layer does not check that the extension of a chained structure is enabled.', rules: ['pNext-pNext'] },
  {
    reason: 'The layer does not ask what a handle type supports when memory is allocated.',
    rules: ['00639', '09860', '09862', '01747'],
  },
  {
    reason: 'The layer cannot see the size of a payload, and does not query a dma-buf.',
    rules: ['00648', '01520', '01742', '01750', '01751'],
  },
  {
    reason: 'The layer has no rules for NV dedicated memory.',
    rules: ['00649', '00650', '00651', '00652', '00653', '02805'],
  },
  {
    reason: 'The layer counts the instances of a dma-buf only in a memory type that exists.',
    rules: ['12523'],
    beside: '01714',
  },
  { reason: 'The layer checks hardware buffers only on Android.', rules: ['01874', '07900', '07901'] },
  {
    reason: 'The layer ignores the size of an image that is exported as a hardware buffer, a type unknown here.',
    rules: ['01713'],
    beside: 'VkExportMemoryAllocateInfo-handleTypes-parameter',
  },
  {
    reason: 'Of a structure with both an image and a buffer, the layer compares neither size.',
    rules: ['02964', '02965'],
    beside: '01432',
  },
  { reason: 'The layer takes an export of no handle type for an export, and reports 07899.', rules: ['07897'] },
];
