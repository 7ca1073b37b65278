import type { Device } from '../../index.js';
import type { Cell } from './cells.js';
import { SAMPLES } from './samples.js';

/** Why the device rules a cell out, or null. The reasons name no cell, so that few of them explain a whole table. */
export function obstacleTo({ handleType, memoryTypeIndex, sample, placement }: Cell, device: Device): string | null {
  const { profile } = device;
  const support = SAMPLES[sample].support(profile, handleType);
  const { propertyFlags } = profile.memoryTypes[memoryTypeIndex]!;
  if (!/^(opaque-|dma-buf|d3d)/.test(handleType)) return 'this handle type is neither an fd nor a Win32 handle';
  if (!support?.exportable || !support.importable) return 'the device cannot share this resource as this handle type';
  if (propertyFlags.includes('protected') || propertyFlags.includes('lazily-allocated')) {
    return 'protected and lazily allocated memory cannot be read back';
  }
  if (propertyFlags.includes('device-coherent') && !profile.features.deviceCoherentMemory) {
    return 'the device lacks the deviceCoherentMemory feature';
  }

  const unbound = SAMPLES[sample].createUnbound(device, handleType);
  const { memoryTypeBits, requiresDedicatedAllocation } = unbound.memoryRequirements;
  unbound.dispose();
  if (((memoryTypeBits >>> memoryTypeIndex) & 1) === 0) return 'the driver does not allow this memory type for it';
  if (placement === 'pooled' && (support.dedicatedOnly || requiresDedicatedAllocation)) {
    return 'the driver requires dedicated memory for it';
  }
  return null;
}
