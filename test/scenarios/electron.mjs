// The Electron example, with objects of the shape that electron.d.ts gives. The test driver stands in for Chromium's GPU.
import assert from 'node:assert/strict';
import { keepTexture, shareImage } from '../../examples/electron/textures.mjs';
import { pattern } from '../support/pattern.mjs';
import { openHandles } from '../support/test-driver.mjs';
import { assertPattern, scriptedDevice } from './support/fixtures.mjs';

const windows = process.platform === 'win32';
const GPU = windows ? { handleTypes: { 'd3d11-texture': { exportable: true } } } : {};
const codedSize = { width: 100, height: 6 };
const SIZE = 100 * 6 * 4;

export const scenarios = {
  async "Electron's example takes an offscreen frame in, and hands an image out"(t) {
    const chromium = scriptedDevice(t, GPU);
    const { device, allocator } = scriptedDevice(t, GPU);
    const before = openHandles().memory;
    const options = { format: 'b8g8r8a8-unorm', extent: codedSize, usage: ['color-attachment'] };
    const painted = chromium.allocator.createImage({
      ...options,
      ...(windows ? { exportable: ['d3d11-texture'] } : { modifiers: true }),
    });
    await painted.write(pattern('page', SIZE));
    const lent = windows ? painted.export('d3d11-texture') : painted.exportDmaBuf();
    const handle = windows
      ? { ntHandle: Buffer.from(BigUint64Array.of(BigInt(lent.handle.value)).buffer) }
      : { nativePixmap: { planes: lent.planes, modifier: String(lent.modifier), supportsZeroCopyWebGpuImport: false } };
    const release = () => [lent, painted].forEach((each) => each.dispose());

    const image = await keepTexture(device, allocator, {
      textureInfo: { pixelFormat: 'bgra', codedSize, handle },
      release,
    });
    assert.ok(painted.disposed);
    assertPattern(await image.read(), 'page', SIZE);

    const { textureInfo, allReferencesReleased } = shareImage({ importSharedTexture: (given) => given }, image);
    assert.deepEqual([textureInfo.pixelFormat, textureInfo.codedSize], ['bgra', codedSize]);
    const { ntHandle, nativePixmap } = textureInfo.handle;
    const frame = { format: options.format, ...codedSize };
    const shown = windows
      ? chromium.device.importD3DTexture({ ...frame, handle: ntHandle.readBigUInt64LE() })
      : chromium.device.importDmaBuf({ ...frame, ...nativePixmap, modifier: BigInt(nativePixmap.modifier) });
    assertPattern(await shown.read(), 'page', SIZE);
    shown.dispose();
    allReferencesReleased();
    assert.equal(openHandles().memory, before);
  },
};
