// Reads the create info that a caller states as a fact, and compares two of them.
import { integer, object, oneOf, options, uint32 } from '../base/arguments.js';
import { readEnum, readMask } from '../chain/values.js';
import type { CreateInfo } from '../vk/create-info.js';
import {
  bufferFlags,
  bufferUsages,
  formats,
  handleTypes,
  imageFlags,
  imageTilings,
  imageTypes,
  imageUsages,
} from '../vk/generated/enums.js';

export const CREATE_FLAGS = { buffer: bufferFlags, image: imageFlags };

/** Unknown members are let through: a descriptor has more, and later versions may add some. */
export function readCreateInfo(value: unknown, path: string): CreateInfo {
  const given = object(value, path);
  const kind = oneOf(given.kind, `${path}.kind`, ['buffer', 'image']);
  const usage = readMask(kind === 'buffer' ? bufferUsages : imageUsages, given.usage, `${path}.usage`);
  const flags = readMask(CREATE_FLAGS[kind], given.flags, `${path}.flags`);
  const types = readMask(handleTypes, given.handleTypes, `${path}.handleTypes`);
  if (kind === 'buffer') return { kind, size: integer(given.size, `${path}.size`), usage, flags, handleTypes: types };

  const { width, height = 1, depth = 1 } = options(given.extent, `${path}.extent`, ['width', 'height', 'depth']);
  return {
    kind,
    imageType: readEnum(imageTypes, given.imageType ?? '2d', `${path}.imageType`),
    format: readEnum(formats, given.format ?? null, `${path}.format`),
    extent: {
      width: uint32(width, `${path}.extent.width`),
      height: uint32(height, `${path}.extent.height`),
      depth: uint32(depth, `${path}.extent.depth`),
    },
    mipLevels: uint32(given.mipLevels ?? 1, `${path}.mipLevels`),
    arrayLayers: uint32(given.arrayLayers ?? 1, `${path}.arrayLayers`),
    samples: uint32(given.samples ?? 1, `${path}.samples`),
    tiling: readEnum(imageTilings, given.tiling, `${path}.tiling`),
    usage,
    flags,
    handleTypes: types,
  };
}

/** What has to agree for two resources of one kind to be identical. */
function identity(info: CreateInfo): Record<string, number> {
  const { usage, flags } = info;
  if (info.kind === 'buffer') return { size: info.size, usage, flags };
  const { imageType, format, extent, mipLevels, arrayLayers, samples, tiling } = info;
  const { width, height, depth } = extent;
  return { imageType, format, width, height, depth, mipLevels, arrayLayers, samples, tiling, usage, flags };
}

/** Each difference, such as `size 512, not 1024`. */
export function differences(actual: CreateInfo, expected: CreateInfo): string[] {
  const wanted = identity(expected);
  return Object.entries(identity(actual))
    .filter(([name, value]) => value !== wanted[name])
    .map(([name, value]) => `${name} ${value}, not ${wanted[name]}`);
}
