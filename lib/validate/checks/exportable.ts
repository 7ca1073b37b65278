// Whether memory for one kind of resource can be exported, which both allocating and binding ask.
import { bitsOf } from '../../base/bits.js';
import { handleTypes } from '../../vk/generated/enums.js';
import type { DeviceCapabilities, Support } from '../capabilities.js';
import { showType } from '../show.js';
import { EXPORTABLE, externalOf, typesWith } from './support.js';

/** Undefined if it can. `importType` is 0 for memory that is no import. */
export function whyNotExportable(
  exportTypes: number,
  importType: number,
  support: Support,
  device: DeviceCapabilities,
): string | undefined {
  // A type that is missing is compatible with none, so it has to be named before any combination is blamed.
  const [missing] = bitsOf(exportTypes & ~typesWith(EXPORTABLE, exportTypes, support, device));
  if (missing !== undefined) return `the device cannot export ${showType(missing)} here`;
  for (const type of bitsOf(exportTypes)) {
    const clashing = exportTypes & ~(externalOf(support, device, type).compatible | type);
    if (clashing !== 0) return `${showType(type)} cannot share memory with ${handleTypes.show(clashing)}`;
  }
  if (importType === 0) return;
  const { exportFromImported } = externalOf(support, device, importType);
  if (exportTypes & ~exportFromImported) {
    return `an imported ${showType(importType)} can be exported only as ${handleTypes.show(exportFromImported)}`;
  }
}
