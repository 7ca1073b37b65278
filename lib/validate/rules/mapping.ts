// Mapping, flushing and invalidating. The driver is asked to map a memory once and whole; these judge a caller's range.
import { memoryProperties } from '../../vk/generated/enums.js';
import type { MemoryState } from '../memory-state.js';
import { rule, type Finding, type Rule } from '../rule.js';
import { hex } from '../show.js';

type RangeRule = Rule<MemoryState, number, number | undefined>;

export function startsInside(memory: MemoryState, offset: number): Finding {
  if (offset >= memory.size) {
    return { path: 'offset', message: `is ${offset}, but the memory has ${memory.size} bytes; start inside it` };
  }
}

function endsInside(memory: MemoryState, offset: number, size: number | undefined): Finding {
  if (size !== undefined && size > memory.size - offset) {
    const problem = `is ${size} from offset ${offset}, but the memory has ${memory.size} bytes`;
    return { path: 'size', message: `${problem}; end inside it` };
  }
}

export const mapRules: readonly RangeRule[] = [
  rule('VUID-vkMapMemory-offset-00679', 'A mapping starts inside its memory', startsInside),
  rule('VUID-vkMapMemory-size-00681', 'A mapping ends inside its memory', endsInside),

  rule('VUID-vkMapMemory-size-00680', 'A mapping is not empty', (_memory, _offset, size) => {
    if (size === 0) return { path: 'size', message: 'is 0; map at least one byte, or leave it out to map the rest' };
  }),

  rule('VUID-vkMapMemory-memory-00682', 'Mapped memory is host-visible', ({ memoryTypeIndex, propertyFlags }) => {
    if ((propertyFlags & memoryProperties.values['host-visible']) === 0) {
      const problem = `is of type ${memoryTypeIndex}, which is ${memoryProperties.show(propertyFlags)}`;
      return { path: 'memory', message: `${problem}; allocate from a 'host-visible' type, or use write and read` };
    }
  }),

  rule('VUID-vkMapMemory-memory-00683', 'Mapped memory has one instance', ({ deviceMask }) => {
    if (deviceMask & (deviceMask - 1)) {
      const problem = `has an instance on each device of ${hex(deviceMask)}`;
      return { path: 'memory', message: `${problem}; allocate it with a device mask of one bit` };
    }
  }),
];

export const rangeRules: readonly RangeRule[] = [
  rule('VUID-VkMappedMemoryRange-memory-00684', 'Memory is mapped while it is flushed or invalidated', ({ mapped }) => {
    if (!mapped) return { path: 'memory', message: 'is not mapped; call map first' };
  }),

  rule('VUID-VkMappedMemoryRange-size-00685', 'A flushed or invalidated range ends inside the mapping', endsInside),

  rule(
    'VUID-VkMappedMemoryRange-size-00686',
    'A range with no size starts inside the mapping',
    (memory, offset, size) => {
      if (size === undefined) return startsInside(memory, offset);
    },
  ),
];
