// Paints a picture in a Vulkan format, going only by what the format's name spells out.

/** Red, green, blue and alpha, from 0 to 1. No two channels of one are alike, and half-floats hold each exactly. */
const COLOURS = [
  [0.75, 0.25, 0.125, 0.5],
  [0.125, 0.5, 0.875, 0.25],
  [0.375, 0.875, 0.25, 0.75],
];

/** It changes every two texels and every two rows, so that subsampled chroma is exact and a wrong stride shows. */
export const colourAt = (x, y) => COLOURS[((x >> 1) + 2 * (y >> 1)) % COLOURS.length];

/** Vulkan keeps Y in G, Cb in B and Cr in R. This is BT.601 in its narrow range, which EGL assumes. */
function toYCbCr([r, g, b]) {
  const y = 0.299 * r + 0.587 * g + 0.114 * b;
  return {
    g: (16 + 219 * y) / 255,
    b: (128 + (224 * (b - y)) / 1.772) / 255,
    r: (128 + (224 * (r - y)) / 1.402) / 255,
  };
}

function toHalf(value) {
  const exponent = Math.floor(Math.log2(value));
  return ((exponent + 15) << 10) | ((value / 2 ** exponent - 1) * 1024);
}

/** The bytes of one texel block of a plane such as 'b8g8r8a8' or 'b10x6r10x6'. */
function encode(plane, format, channels) {
  const fields = [...plane.matchAll(/([rgba])(\d+)(?:x(\d+))?/g)].map(([, name, bits, unused = 0]) => {
    const value = format.includes('sfloat') ? toHalf(channels[name]) : Math.round(channels[name] * (2 ** bits - 1));
    return { value: BigInt(value << unused), bits: BigInt(Number(bits) + Number(unused)) };
  });
  // A packed format names its channels from the top bit down, and any other by address.
  if (!format.endsWith('-pack32')) fields.reverse();
  const word = fields.reduce((all, { value, bits }) => (all << bits) | value, 0n);
  const size = fields.reduce((sum, { bits }) => sum + Number(bits), 0) / 8;
  return Array.from({ length: size }, (_, i) => Number((word >> BigInt(8 * i)) & 0xffn));
}

/** All planes, tightly packed. */
export function paint(format, width, height) {
  const chroma = /-(42[02])-/.exec(format)?.[1];
  const planes = format.split('-').filter((word) => /^[rgba]\d/.test(word));
  const bytes = planes.flatMap((plane, index) => {
    const across = chroma !== undefined && (index > 0 || planes.length === 1) ? 2 : 1;
    const down = chroma === '420' && index > 0 ? 2 : 1;
    return Array.from({ length: (width / across) * (height / down) }, (_, i) => {
      const colour = colourAt((i * across) % width, Math.floor((i * across) / width) * down);
      const [r, g, b, a] = colour;
      return encode(plane, format, chroma === undefined ? { r, g, b, a } : toYCbCr(colour));
    });
  });
  return Uint8Array.from(bytes.flat());
}
