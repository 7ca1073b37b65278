// Linux's names for pixel formats and their layouts, as the kernel's drm_fourcc.h defines them.
import { uint32, wrongType } from '../base/arguments.js';
import { VkmemError } from '../base/errors.js';
import { formats, type Format } from './generated/enums.js';

/** `VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT`. Callers ask for it through `modifiers`, so `imageTilings` lacks it. */
export const MODIFIER_TILING = 1000158000;
export const MODIFIER_LINEAR = 0n;
/** Says that only the producer's driver knows the layout. */
export const MODIFIER_INVALID = 0x00ffffffffffffffn;
/** No modifier has more memory planes. */
export const MAX_PLANES = 4;

/** Vulkan has no format with alpha in the first byte, so such texels are whole words, which claim no order. */
const WORD = 'r32-uint';

/**
 * DRM lists the channels from the top bit of a little-endian word down, as Vulkan does in its packed formats only; its
 * others list them by address. Vulkan has no unused channel: X is its alpha. A format exports as its first fourcc.
 */
const FORMATS: ReadonlyMap<string, Format> = new Map([
  ['AR24', 'b8g8r8a8-unorm'],
  ['XR24', 'b8g8r8a8-unorm'],
  ['AB24', 'r8g8b8a8-unorm'],
  ['XB24', 'r8g8b8a8-unorm'],
  ['RA24', WORD],
  ['RX24', WORD],
  ['BA24', WORD],
  ['BX24', WORD],
  ['RG24', 'b8g8r8-unorm'],
  ['BG24', 'r8g8b8-unorm'],
  ['R8  ', 'r8-unorm'],
  ['GR88', 'r8g8-unorm'],
  // A program that takes P010 one plane at a time, as VA-API's clients do, uses these two.
  ['R16 ', 'r16-unorm'],
  ['GR32', 'r16g16-unorm'],
  ['AR30', 'a2r10g10b10-unorm-pack32'],
  ['XR30', 'a2r10g10b10-unorm-pack32'],
  ['AB30', 'a2b10g10r10-unorm-pack32'],
  ['XB30', 'a2b10g10r10-unorm-pack32'],
  ['AB4H', 'r16g16b16a16-sfloat'],
  ['XB4H', 'r16g16b16a16-sfloat'],
  ['NV12', 'g8-b8r8-2plane-420-unorm'],
  ['NV16', 'g8-b8r8-2plane-422-unorm'],
  ['P010', 'g10x6-b10x6r10x6-2plane-420-unorm-3pack16'],
  ['YU12', 'g8-b8-r8-3plane-420-unorm'],
  ['YUYV', 'g8b8g8r8-422-unorm'],
  ['UYVY', 'b8g8r8g8-422-unorm'],
]);

/** One that vkmem knows, as four characters. It may be given as the number, or without its trailing spaces. */
export function readFourcc(value: unknown, name: string): string {
  if (typeof value !== 'string' && typeof value !== 'number')
    throw wrongType('four characters or a number', name, value);
  const fourcc = typeof value === 'string' ? value.padEnd(4) : spell(uint32(value, name));
  if (FORMATS.has(fourcc)) return fourcc;
  const number = typeof value === 'number' ? ` (0x${value.toString(16)})` : '';
  throw new VkmemError(
    'ERR_UNSUPPORTED',
    `${name} is ${JSON.stringify(fourcc.slice(0, 20))}${number}, which vkmem does not know; it takes ${listFourccs()}`,
  );
}

function spell(code: number): string {
  return String.fromCharCode(code & 0xff, (code >>> 8) & 0xff, (code >>> 16) & 0xff, code >>> 24);
}

export function listFourccs(wanted: (fourcc: string) => boolean = () => true): string {
  return [...FORMATS.keys()]
    .filter(wanted)
    .map((fourcc) => fourcc.trimEnd())
    .join(', ');
}

/** `fourcc` has passed {@link readFourcc}. */
export function formatOfFourcc(fourcc: string): Format {
  return FORMATS.get(fourcc)!;
}

/** A fourcc says nothing of the transfer function, so it describes the sRGB twin of its format too. */
export function fourccDescribes(fourcc: string, format: number): boolean {
  return FORMATS.get(fourcc) === formats.nameOf(format)?.replace('-srgb', '-unorm');
}

export function fourccOfFormat(format: number): string | undefined {
  const name = formats.nameOf(format)?.replace('-srgb', '-unorm');
  if (name === WORD) return undefined;
  for (const [fourcc, each] of FORMATS) if (each === name) return fourcc;
  return undefined;
}

/** A GPU compresses by channel, so any layout but LINEAR needs a format that has the channels in their order. */
export function hasVulkanFormat(fourcc: string): boolean {
  return FORMATS.get(fourcc) !== WORD;
}

/** As a descriptor holds it, since JSON has no 64-bit integers. */
export function modifierToHex(modifier: bigint): string {
  return `0x${modifier.toString(16).padStart(16, '0')}`;
}

export function showModifier(modifier: bigint): string {
  return modifier === MODIFIER_LINEAR ? 'LINEAR' : modifierToHex(modifier);
}
