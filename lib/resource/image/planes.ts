// The arithmetic of an image that is described plane by plane, and the checks of a description that came from outside.
import { throwIfViolated, VkmemError } from '../../base/errors.js';
import { checkRules } from '../../validate/check.js';
import { modifierImageRules, planeCountRule } from '../../validate/rules/image/modifier.js';
import { showFormat } from '../../validate/show.js';
import { aspectsOf, rowsOf } from '../../vk/aspects.js';
import type { DrmDescription, ImageInfo, LinearLayout } from '../../vk/create-info.js';
import {
  formatOfFourcc,
  fourccDescribes,
  MODIFIER_INVALID,
  MODIFIER_LINEAR,
  modifierToHex,
  readFourcc,
} from '../../vk/drm.js';
import { formats, imageTypes } from '../../vk/generated/enums.js';
import { nameIn } from './checks.js';

export type DrmImageInfo = ImageInfo & { readonly drm: DrmDescription };
type Plane = DrmDescription['planes'][number];

/** In texels. It gives a stride that AMD's, Intel's and NVIDIA's GPUs all take in a linear image. */
const WIDTH_ALIGNMENT = 256;

export function hasPlanes(info: ImageInfo): info is DrmImageInfo {
  return info.drm !== undefined;
}

/** All that a dma-buf's planes can describe. */
export function isOneFrame({ imageType, mipLevels, arrayLayers, samples }: ImageInfo): boolean {
  return imageType === imageTypes.values['2d'] && mipLevels === 1 && arrayLayers === 1 && samples === 1;
}

export function modifierOf({ drm }: DrmImageInfo): bigint {
  return BigInt(drm.modifier);
}

/** A linear image as the planes of a dma-buf. */
export function withLinearPlanes(info: ImageInfo, fourcc: string, layout: LinearLayout): DrmImageInfo {
  const planes = layout.map(({ offset, rowPitch }) => ({ handle: 0, offset, stride: rowPitch }));
  return { ...info, drm: { fourcc, modifier: modifierToHex(MODIFIER_LINEAR), planes } };
}

/** The planes of a linear image that vkmem lays out itself. */
export function linearPlanes({ format, extent }: ImageInfo): Plane[] {
  const width = Math.ceil(extent.width / WIDTH_ALIGNMENT) * WIDTH_ALIGNMENT;
  let offset = 0;
  return aspectsOf(format).map((aspect) => {
    const { rows, rowSize: stride } = rowsOf(aspect, { width, height: extent.height });
    const plane = { handle: 0, offset, stride };
    offset += rows * stride;
    return plane;
  });
}

/** Where a plane's last row ends, and where another would start. Tiles, and a modifier's own planes, may reach further. */
export function planeEnd({ format, extent, drm }: DrmImageInfo, index: number): { end: number; padded: number } {
  const { offset, stride } = drm.planes[index]!;
  const aspect = aspectsOf(format)[index];
  if (aspect === undefined) return { end: offset + 1, padded: offset + 1 };
  const { rows, rowSize } = rowsOf(aspect, extent);
  return { end: offset + (rows - 1) * stride + rowSize, padded: offset + rows * stride };
}

/** The same for all the planes in one dma-buf. */
export function handleEnd(info: DrmImageInfo, handle: number, which: 'end' | 'padded'): number {
  return Math.max(...info.drm.planes.map((plane, i) => (plane.handle === handle ? planeEnd(info, i)[which] : 0)));
}

/** Checks what needs no device. `sizes` are those of the dma-bufs, by handle. */
export function checkPlanes(call: string, info: DrmImageInfo, sizes: readonly number[]): void {
  const { fourcc, planes } = info.drm;
  const modifier = modifierOf(info);
  nameIn(formats, info.format, 'format');
  if (!fourccDescribes(readFourcc(fourcc, 'fourcc'), info.format))
    throw invalid(
      `'${fourcc}' is '${formatOfFourcc(fourcc)}', but format is ${showFormat(info.format)}; give one of them`,
    );
  if (!isOneFrame(info)) throw invalid('an image with planes is 2D, with one mip level, one layer and one sample');
  throwIfImplicit(modifier, 'modifier');
  throwIfViolated(call, checkRules(modifierImageRules, info));
  const aspects = aspectsOf(info.format);
  if (modifier === MODIFIER_LINEAR)
    throwIfViolated(call, checkRules([planeCountRule], info, { modifier, planeCount: aspects.length }));

  const span = (i: number) => `bytes ${planes[i]!.offset} to ${planeEnd(info, i).end}`;
  planes.forEach(({ handle, offset, stride }, i) => {
    const { rowSize } = i < aspects.length ? rowsOf(aspects[i]!, info.extent) : { rowSize: 0 };
    if (stride < rowSize) {
      const row = `a row of it, in '${fourcc}' of width ${info.extent.width}, has ${rowSize} bytes`;
      throw invalid(`planes[${i}].stride is ${stride}, but ${row}; give at least that`);
    }
    const { end } = planeEnd(info, i);
    if (end > sizes[handle]!) {
      throw new VkmemError(
        'ERR_IMPORT_MISMATCH',
        `planes[${i}] takes ${span(i)}, but its dma-buf has only ${sizes[handle]!}; check its offset, its stride and the height`,
      );
    }
    const other = planes.findIndex(
      (each, j) => j < i && each.handle === handle && each.offset < end && offset < planeEnd(info, j).end,
    );
    if (other >= 0 && !alternate(info, other, i))
      throw invalid(
        `planes[${other}] takes ${span(other)} and planes[${i}] ${span(i)} of the same dma-buf; they must not overlap`,
      );
  });
}

/** Some decoders put the rows of the two chroma planes side by side, under one stride. */
function alternate({ format, extent, drm: { planes } }: DrmImageInfo, i: number, j: number): boolean {
  const [a, b] = [planes[i]!, planes[j]!];
  const [first, second] = [aspectsOf(format)[i], aspectsOf(format)[j]];
  if (first === undefined || second === undefined || a.stride !== b.stride) return false;
  const shift = (((b.offset - a.offset) % a.stride) + a.stride) % a.stride;
  return shift >= rowsOf(first, extent).rowSize && shift + rowsOf(second, extent).rowSize <= a.stride;
}

export function throwIfImplicit(modifier: bigint, name: string): void {
  if (modifier !== MODIFIER_INVALID) return;
  throw new VkmemError(
    'ERR_UNSUPPORTED',
    `${name} is DRM_FORMAT_MOD_INVALID, the implicit modifier, with which only the producer's driver knows the layout; ` +
      'agree on one of device.drmModifiers(), or give 0n if you know that the frame is linear',
  );
}

function invalid(problem: string): VkmemError {
  return new VkmemError('ERR_INVALID_DESCRIPTOR', `Invalid frame: ${problem}`);
}
