// What has to hold before a resource is bound to a block, and before the host maps it there.
import { disposedError, throwIfViolated, VkmemError, wrongDeviceError } from '../base/errors.js';
import { DMA_BUF } from '../chain/handle-types.js';
import type { LogicalDevice } from '../driver/logical-device.js';
import type { Block } from '../memory/block.js';
import { UNMAPPABLE_DMA_BUF } from '../memory/mapping.js';
import { checkBind, checkBindExternal } from '../validate/check.js';
import type { BindTarget } from '../validate/rules/bind.js';
import type { CreateInfo } from '../vk/create-info.js';
import { memoryProperties } from '../vk/generated/enums.js';

/** Imported memory may have been described by a peer, so it is checked with `validate: false` too. */
export function checkBinding(
  device: LogicalDevice,
  target: BindTarget & { readonly createInfo: CreateInfo },
  block: Block,
  offset: number,
): void {
  if (block.device !== device) throw wrongDeviceError('The memory');
  if (block.freed) throw disposedError('DeviceMemory');
  if (!device.validate && !block.imported) return;
  throwIfViolated('bind()', checkBind(target, block, offset));
  if (!block.external) return;
  const { createInfo } = target;
  const support = { external: (type: number) => device.externalProperties(createInfo, type) };
  throwIfViolated('bind()', checkBindExternal(block, support, createInfo.kind));
}

export function notBoundError({ kind }: CreateInfo): VkmemError {
  return new VkmemError('ERR_NOT_BOUND', `This ${kind} has no memory; bind() it first, or make it with an Allocator`);
}

/** `hostAccess` is false if the allocator was not asked for any. */
export function notMappableError({ kind }: Pick<CreateInfo, 'kind'>, block: Block, hostAccess: boolean): VkmemError {
  const reason = hostAccess
    ? whyNotMappable(block)
    : "it was made without hostAccess; give hostAccess: 'sequential-write' or 'random'";
  return new VkmemError(
    'ERR_NOT_MAPPABLE',
    `This ${kind} cannot be mapped: ${reason}; write() and read() need no mapping`,
  );
}

function whyNotMappable({ mappable, importType, memoryTypeIndex, propertyFlags }: Block): string {
  if (mappable) return 'its planes lie in several dma-bufs';
  if (importType === DMA_BUF && (propertyFlags & memoryProperties.values['host-visible']) !== 0)
    return UNMAPPABLE_DMA_BUF;
  return `the host cannot map its memory, of type ${memoryTypeIndex} ${memoryProperties.show(propertyFlags)}`;
}
