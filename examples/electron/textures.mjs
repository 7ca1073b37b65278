// Converts between Electron's shared textures and vkmem's images, on Linux and on Windows.

/** @type {Record<Electron.SharedTextureImportTextureInfo['pixelFormat'], import('vkmem').Format>} */
const FORMATS = {
  bgra: 'b8g8r8a8-unorm',
  rgba: 'r8g8b8a8-unorm',
  rgbaf16: 'r16g16b16a16-sfloat',
  nv12: 'g8-b8r8-2plane-420-unorm',
};

/**
 * Copies a frame of an offscreen window into an image of our own, and gives the texture back: Electron has only a few.
 * @param {import('vkmem').Device} device
 * @param {import('vkmem').Allocator} allocator
 * @param {Electron.OffscreenSharedTexture} texture
 */
export async function keepTexture(device, allocator, texture) {
  let borrowed;
  let image;
  try {
    borrowed = importTexture(device, texture.textureInfo);
    const { format, extent } = borrowed;
    const sharing =
      process.platform === 'win32' ? { exportable: /** @type {const} */ (['d3d11-texture']) } : { modifiers: true };
    image = allocator.createImage({ format, extent, usage: ['sampled'], ...sharing });
    await borrowed.copyTo(image);
    return image;
  } catch (error) {
    image?.dispose();
    throw error;
  } finally {
    borrowed?.dispose();
    texture.release();
  }
}

/**
 * @param {import('vkmem').Device} device
 * @param {Electron.TextureInfo} textureInfo
 */
function importTexture(device, { pixelFormat, codedSize: { width, height }, handle: { nativePixmap, ntHandle } }) {
  const format = FORMATS[pixelFormat];
  if (ntHandle) return device.importD3DTexture({ handle: ntHandle.readBigUInt64LE(), format, width, height });
  if (!nativePixmap) throw new Error('vkmem cannot import an IOSurface');
  // Electron writes the modifier as a string, because a number cannot hold it.
  const { modifier, planes } = nativePixmap;
  return device.importDmaBuf({ format, width, height, modifier: BigInt(modifier), planes });
}

/**
 * Hands an image to Electron, and disposes of it when no process shows it any more.
 * @param {Electron.SharedTexture} sharedTexture
 * @param {import('vkmem').DeviceImage} image
 */
export function shareImage(sharedTexture, image) {
  const names = /** @type {(keyof typeof FORMATS)[]} */ (Object.keys(FORMATS));
  const pixelFormat = names.find((name) => FORMATS[name] === image.format);
  if (pixelFormat === undefined) throw new Error(`Electron has no pixel format for '${image.format}'`);
  const { width, height } = image.extent;
  const { handle, exported } = process.platform === 'win32' ? exportNtHandle(image) : exportPixmap(image);
  return sharedTexture.importSharedTexture({
    textureInfo: { pixelFormat, codedSize: { width, height }, handle },
    allReferencesReleased() {
      exported.dispose();
      image.dispose();
    },
  });
}

/** @param {import('vkmem').DeviceImage} image */
function exportPixmap(image) {
  const exported = image.exportDmaBuf();
  const { planes, modifier } = exported;
  const nativePixmap = { planes: [...planes], modifier: String(modifier), supportsZeroCopyWebGpuImport: false };
  return { handle: { nativePixmap }, exported };
}

/** @param {import('vkmem').DeviceImage} image */
function exportNtHandle(image) {
  const exported = image.export('d3d11-texture');
  const ntHandle = Buffer.alloc(8);
  ntHandle.writeBigUInt64LE(BigInt(exported.handle.value));
  return { handle: { ntHandle }, exported };
}
