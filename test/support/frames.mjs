// A plain model of images: a byte array for each plane, and loops over it. It shares no table or code with lib/.
import { pattern } from './pattern.mjs';

const plane = (bytes, across = 1, down = 1) => ({ bytes, across, down });

/**
 * Each plane has a unit of `bytes` for every `across` x `down` texels of the image. `subsampled` planes count those
 * units as their own texels; in the others a unit is a block of several.
 */
export const FRAME_FORMATS = {
  AR24: { format: 'b8g8r8a8-unorm', planes: [plane(4)] },
  XB24: { format: 'r8g8b8a8-unorm', planes: [plane(4)] },
  BX24: { format: 'r32-uint', planes: [plane(4)] },
  BG24: { format: 'r8g8b8-unorm', planes: [plane(3)] },
  'R8  ': { format: 'r8-unorm', planes: [plane(1)] },
  GR88: { format: 'r8g8-unorm', planes: [plane(2)] },
  XR30: { format: 'a2r10g10b10-unorm-pack32', planes: [plane(4)] },
  AB4H: { format: 'r16g16b16a16-sfloat', planes: [plane(8)] },
  YUYV: { format: 'g8b8g8r8-422-unorm', planes: [plane(4, 2)] },
  NV12: { format: 'g8-b8r8-2plane-420-unorm', planes: [plane(1), plane(2, 2, 2)] },
  NV16: { format: 'g8-b8r8-2plane-422-unorm', planes: [plane(1), plane(2, 2)] },
  P010: { format: 'g10x6-b10x6r10x6-2plane-420-unorm-3pack16', planes: [plane(2), plane(4, 2, 2)] },
  YU12: { format: 'g8-b8-r8-3plane-420-unorm', planes: [plane(1), plane(1, 2, 2), plane(1, 2, 2)] },
};

export const COMPRESSED_FORMATS = [
  { format: 'bc1-rgba-unorm-block', planes: [plane(8, 4, 4)] },
  { format: 'bc7-unorm-block', planes: [plane(16, 4, 4)] },
  { format: 'astc-10x6-unorm-block', planes: [plane(16, 10, 6)] },
];

export class ModelImage {
  constructor({ planes }, width, height, seed = 'model') {
    Object.assign(this, { width, height });
    this.planes = planes.map((each, i) => {
      const [rowSize, rows] = [Math.ceil(width / each.across) * each.bytes, Math.ceil(height / each.down)];
      return { ...each, rowSize, rows, data: pattern(`${seed} ${i}`, rowSize * rows) };
    });
  }

  /** Every plane, tightly packed, one after another. */
  get bytes() {
    return Buffer.concat(this.planes.map(({ data }) => data));
  }

  /** Views of the rows that a rectangle of the image has, in one plane or in all. Each knows its `plane`. */
  rows({ x, y, width, height } = { x: 0, y: 0, width: this.width, height: this.height }, only = undefined) {
    return this.planes.flatMap(({ bytes, across, down, rowSize, data }, index) => {
      if (only !== undefined && index !== only) return [];
      return Array.from({ length: Math.ceil(height / down) }, (_, row) => {
        const start = (y / down + row) * rowSize + (x / across) * bytes;
        return Object.assign(data.subarray(start, start + Math.ceil(width / across) * bytes), { plane: index });
      });
    });
  }

  /** The contents of dma-bufs that hold it. A plane is `{ handle, offset, stride }`; what no plane takes is noise. */
  layOut(planes) {
    const ends = planes.map(({ offset, stride }, i) => offset + stride * this.planes[i].rows);
    const contents = [...new Set(planes.map(({ handle }) => handle))].map((handle) => {
      const end = Math.max(...ends.filter((_, i) => planes[i].handle === handle));
      return pattern(`padding ${handle}`, Math.ceil(end / 4096) * 4096);
    });
    planes.forEach(({ handle, offset, stride }, i) =>
      this.rows(undefined, i).forEach((row, y) => contents[handle].set(row, offset + y * stride)),
    );
    return contents;
  }
}

/** Where each of `rows` starts if the first plane's are `rowPitch` apart, and then where another would. */
export function rowStarts(rows, rowPitch = rows[0].length) {
  const starts = [0];
  for (const row of rows) starts.push(starts.at(-1) + (rowPitch * row.length) / rows[0].length);
  return starts;
}

/** Picks an image's texels, tightly packed, out of the dma-bufs that a LINEAR frame describes. */
export function texelsOf({ fourcc, width, height, planes }, contentsOf) {
  const model = new ModelImage(FRAME_FORMATS[fourcc], width, height);
  planes.forEach(({ fd, offset, stride }, i) => {
    const contents = contentsOf(fd);
    model
      .rows(undefined, i)
      .forEach((row, y) => row.set(contents.subarray(offset + y * stride).subarray(0, row.length)));
  });
  return model.bytes;
}
