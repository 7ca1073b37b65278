// The DRM format modifiers that `info` shows and `selftest` tries.
import type { Device, DrmModifier, Format, ImageUsage } from '../index.js';
import { formatOfFourcc, showModifier } from '../vk/drm.js';

const SHOWN = ['AR24', 'AB24', 'AR30', 'AB4H', 'NV12', 'P010', 'YUYV'];

/** Each modifier of a format, and the usage to try it with: none besides transfers if it cannot be sampled. */
export function modifiersOf(device: Device, format: Format): (DrmModifier & { readonly usage: ImageUsage[] })[] {
  const sampled = device.drmModifiers({ format, usage: ['sampled'] }).map(({ modifier }) => modifier);
  return device
    .drmModifiers({ format })
    .map((each) => ({ ...each, usage: sampled.includes(each.modifier) ? ['sampled'] : ['transfer-src'] }));
}

/** A row for each modifier, with its number of planes in each of the usual formats. */
export function modifierTable(device: Device): string[][] {
  const columns = SHOWN.map((fourcc) => modifiersOf(device, formatOfFourcc(fourcc)));
  const rows = [...new Set(columns.flat().map(({ modifier }) => modifier))].map((wanted) => [
    showModifier(wanted),
    ...columns.map((column) => {
      const found = column.find(({ modifier }) => modifier === wanted);
      return found === undefined ? '-' : `${found.planeCount}${found.usage.includes('sampled') ? '' : ' (copy)'}`;
    }),
  ]);
  return [['planes by modifier', ...SHOWN], ...(rows.length > 0 ? rows : [['none']])];
}
