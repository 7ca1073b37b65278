// What WebGPU, Direct3D, the kernel's fourccs, GStreamer and FFmpeg call the things that Vulkan names otherwise. These
// serve error messages only: vkmem takes one spelling of each name.

/** Each of our names with the others' for it, in lower case and without separators. */
const SYNONYMS: Readonly<Record<string, string>> = {
  'transfer-src': 'copysrc',
  'transfer-dst': 'copydst',
  'storage-buffer': 'storage',
  'uniform-buffer': 'uniform',
  'index-buffer': 'index',
  'vertex-buffer': 'vertex',
  'indirect-buffer': 'indirect',
  sampled: 'texturebinding',
  storage: 'storagebinding',
  'color-attachment': 'renderattachment rendertarget',

  // A fourcc lists a little-endian word's components from the top, so ARGB8888 has blue first in memory.
  'b8g8r8a8-unorm': 'ar24 xr24 argb8888 xrgb8888 bgra bgrx bgr0',
  'r8g8b8a8-unorm': 'ab24 xb24 abgr8888 xbgr8888 rgba rgbx rgb0 rgba8',
  'b8g8r8-unorm': 'rg24 rgb888 bgr bgr24',
  'r8g8b8-unorm': 'bg24 bgr888 rgb rgb24 rgb8',
  'r5g6b5-unorm-pack16': 'rg16 rgb565',
  'r8-unorm': 'r8 grey gray gray8',
  'r8g8-unorm': 'gr88 rg8',
  'r16-unorm': 'r16 y16',
  'r16g16-unorm': 'gr32 gr1616',
  'a2r10g10b10-unorm-pack32': 'ar30 xr30 argb2101010 xrgb2101010',
  'a2b10g10r10-unorm-pack32': 'ab30 xb30 abgr2101010 xbgr2101010 rgb10a2unorm r10g10b10a2unorm',
  'a2b10g10r10-uint-pack32': 'rgb10a2uint r10g10b10a2uint',
  'r16g16b16a16-sfloat': 'ab4h xb4h abgr16161616f xbgr16161616f rgba16f rgbaf16',
  'b10g11r11-ufloat-pack32': 'rg11b10ufloat r11g11b10float',
  'e5b9g9r9-ufloat-pack32': 'rgb9e5ufloat',
  'g8-b8r8-2plane-420-unorm': 'nv12 nm12',
  'g8-b8r8-2plane-422-unorm': 'nv16 nm16',
  'g8-b8-r8-3plane-420-unorm': 'yu12 i420 yuv420 yuv420p',
  'g8-b8-r8-3plane-422-unorm': 'yu16 y42b yuv422 yuv422p',
  'g8-b8-r8-3plane-444-unorm': 'yu24 y444 yuv444 yuv444p',
  'g10x6-b10x6r10x6-2plane-420-unorm-3pack16': 'p010 p010le p01010le',
  'g16-b16r16-2plane-420-unorm': 'p016',
  'g8b8g8r8-422-unorm': 'yuyv yuy2 yuyv422',
  'b8g8r8g8-422-unorm': 'uyvy uyvy422',

  's8-uint': 'stencil8',
  'd16-unorm': 'depth16unorm',
  'x8-d24-unorm-pack32': 'depth24plus',
  'd24-unorm-s8-uint': 'depth24plusstencil8',
  'd32-sfloat': 'depth32float d32float',
  'd32-sfloat-s8-uint': 'depth32floatstencil8',
};

const PREFIX = /^(drm_format_|v4l2_pix_fmt_|va_fourcc_|dxgi_format_|gst_video_format_|av_pix_fmt_|gpu\w+usage\.)/;

/** The one of `known` that means what another API's `name` does. */
export function translate(name: string, known: readonly string[]): string | undefined {
  const folded = fold(name.toLowerCase().replace(PREFIX, ''));
  const synonym = known.find((ours) => Object.hasOwn(SYNONYMS, ours) && SYNONYMS[ours]!.split(' ').includes(folded));
  const spelledOut = formatInVulkanOrder(folded);
  return synonym ?? known.find((ours) => [spelledOut, `${spelledOut}block`].includes(fold(ours)));
}

/** WebGPU and Direct3D build most names of formats from the same parts as Vulkan does. */
function formatInVulkanOrder(name: string): string {
  return name
    .replace(/^(bc[2-7]h?)(rgba|rgb|rg|r)/, '$1')
    .replace(/^bc1unorm/, 'bc1rgbaunorm')
    .replace(
      /^(etc2|eac|)([rgba]{2,4})(8|11|16|32)/,
      (_, family: string, components: string, bits: string) => family + components.replace(/./g, `$&${bits}`),
    )
    .replace(/unormsrgb$/, 'srgb')
    .replace(/(?<![su])float$/, 'sfloat');
}

function fold(name: string): string {
  return name.replace(/[-_ ]/g, '');
}
