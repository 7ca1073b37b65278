// The cells that share a video frame: one for each modifier of BGRA and of NV12, and one for NV12 in any other memory.
import type { Allocator, Device, DeviceImage, HandleType, ImageUsage } from '../../index.js';
import { formatOfFourcc, showModifier } from '../../vk/drm.js';
import { modifiersOf } from '../modifiers.js';

export interface FrameCell {
  readonly resource: 'frame';
  readonly handleType: HandleType;
  readonly fourcc: keyof typeof FRAME_SIZES;
  /** 'LINEAR' or hex digits; null for linear tiling with no modifier. */
  readonly modifier: string | null;
  readonly usage: readonly ImageUsage[];
}

// Even, as NV12 needs, but no multiple of a tile or of a pitch.
const EXTENT = { width: 334, height: 210 };
const TEXELS = EXTENT.width * EXTENT.height;

/** How many bytes `write` takes. */
export const FRAME_SIZES = { AR24: TEXELS * 4, NV12: TEXELS * 1.5 };

export function frameCellsOf(device: Device): FrameCell[] {
  const shared = Object.entries(device.profile.handleTypes)
    .filter(([, { buffer }]) => buffer.exportable && buffer.importable)
    .map(([type]) => type as HandleType);
  const opaque = shared.filter((type) => type !== 'dma-buf').slice(0, 1);
  const resource = 'frame';
  const withModifiers = (['AR24', 'NV12'] as const).flatMap((fourcc) =>
    modifiersOf(device, formatOfFourcc(fourcc)).map(({ modifier, usage }): FrameCell => {
      return { resource, handleType: 'dma-buf', fourcc, modifier: showModifier(modifier), usage };
    }),
  );
  return [
    ...(shared.includes('dma-buf') ? withModifiers : []),
    ...opaque.map((handleType): FrameCell => {
      return { resource, handleType, fourcc: 'NV12', modifier: null, usage: ['transfer-src'] };
    }),
  ];
}

export function createFrame(allocator: Allocator, { handleType, fourcc, modifier, usage }: FrameCell): DeviceImage {
  const options = { format: formatOfFourcc(fourcc), extent: EXTENT, usage };
  if (modifier === null) return allocator.createImage({ ...options, tiling: 'linear', exportable: [handleType] });
  return allocator.createImage({ ...options, modifiers: [modifier === 'LINEAR' ? 0n : BigInt(modifier)] });
}

/** Imports an image again as another program's frame, which has to have the same planes. */
export function importAsDmaBuf(device: Device, image: DeviceImage): DeviceImage {
  const original = image.exportDmaBuf();
  const imported = device.importDmaBuf(original);
  const again = imported.exportDmaBuf();
  const [before, after] = [original, again].map((dmaBuf) => {
    dmaBuf.dispose();
    return JSON.stringify(dmaBuf.planes.map(({ offset, stride }) => ({ offset, stride })));
  });
  if (before !== after) throw new Error(`the planes were exported as ${before!}, but imported as ${after!}`);
  return imported;
}
