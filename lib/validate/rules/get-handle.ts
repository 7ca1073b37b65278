// Asking the driver for a memory's fd or Win32 handle.
import { DMA_BUF, FD_TYPES, isOneOf, WIN32_TYPES } from '../../chain/handle-types.js';
import { handleTypes } from '../../vk/generated/enums.js';
import type { MemoryState } from '../memory-state.js';
import { rule, type Finding, type Rule } from '../rule.js';
import { hex, showType } from '../show.js';

type HandleRule = Rule<MemoryState, number, undefined>;

function wasRequested({ exportTypes }: MemoryState, handleType: number): Finding {
  if ((exportTypes & handleType) === 0) {
    const problem = `is ${showType(handleType)}, but the memory was allocated to export ${handleTypes.show(exportTypes)}`;
    return {
      path: 'handleType',
      message: `${problem}; name the type in exportable, or in its VkExportMemoryAllocateInfo`,
    };
  }
}

function isIn(types: number, what: string) {
  return (_: MemoryState, handleType: number): Finding => {
    if (!isOneOf(handleType, types)) {
      const problem = `is ${showType(handleType)}, which is no ${what}`;
      return { path: 'handleType', message: `${problem}; give one of ${handleTypes.show(types)}` };
    }
  };
}

export const fdHandleRules: readonly HandleRule[] = [
  rule(
    'VUID-VkMemoryGetFdInfoKHR-handleType-00671',
    'An fd has a handle type that its memory was allocated to export',
    wasRequested,
  ),
  rule(
    'VUID-VkMemoryGetFdInfoKHR-handleType-00672',
    'An exported fd is an opaque fd or a dma-buf',
    isIn(FD_TYPES, 'fd'),
  ),
  rule(
    'VUID-VkMemoryGetFdInfoKHR-handleType-12524',
    'An exported dma-buf has one instance',
    ({ deviceMask }, handleType) => {
      if (handleType === DMA_BUF && deviceMask & (deviceMask - 1)) {
        const problem = `is 'dma-buf', but the memory has an instance on each device of ${hex(deviceMask)}`;
        return { path: 'handleType', message: `${problem}; allocate it with a device mask of one bit` };
      }
    },
  ),
];

export const win32HandleRules: readonly HandleRule[] = [
  rule(
    'VUID-VkMemoryGetWin32HandleInfoKHR-handleType-00662',
    'A Win32 handle has a type that its memory was allocated to export',
    wasRequested,
  ),
  rule(
    'VUID-VkMemoryGetWin32HandleInfoKHR-handleType-00664',
    'An exported Win32 handle is an NT or a global share handle',
    isIn(WIN32_TYPES, 'Win32 handle'),
  ),
];
