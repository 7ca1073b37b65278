// Wine's Vulkan shares no Direct3D textures, so a second test driver, which can export them, stands in for Direct3D.
import assert from 'node:assert/strict';
import { HANDLE_TYPES, openHandles } from '../../support/test-driver.mjs';
import { assertPattern, scoped, scriptedDevice } from '../../scenarios/support/fixtures.mjs';
import { pattern } from '../../support/pattern.mjs';

const SHAPE = { format: 'g8-b8r8-2plane-420-unorm', width: 100, height: 6 };
const SIZE = 900;

async function texture(t, type) {
  const { allocator } = scriptedDevice(t, { handleTypes: { [type]: { exportable: true } } });
  const { format, ...extent } = SHAPE;
  const image = allocator.createImage({ format, extent, usage: ['sampled'], exportable: [type] });
  await image.write(pattern(type, SIZE));
  return { original: image, handle: scoped(t, image.export(type)).handle };
}

const imports = (type, pass) => async (t) => {
  const { original, handle } = await texture(t, type);
  const { driver, device } = scriptedDevice(t);
  const before = openHandles().memory;
  const image = device.importD3DTexture({ ...SHAPE, handle: pass(handle) }, { usage: ['sampled'] });
  const [imported, dedicated] = driver.allocations[0].pNext;
  assert.deepEqual([imported.handleType, dedicated.image], [HANDLE_TYPES[type], image.handles.image]);
  assertPattern(await image.read(), type, SIZE);
  await image.write(pattern('answer', SIZE));
  assertPattern(await original.read(), 'answer', SIZE);
  image.dispose();
  assert.equal(openHandles().memory, before);
};

export const scenarios = {
  'importD3DTexture takes the number of an NT handle': imports('d3d11-texture', ({ value }) => value),
  'importD3DTexture takes a KMT handle': imports('d3d11-texture-kmt', (handle) => handle),
  'importD3DTexture takes a Direct3D 12 resource': imports('d3d12-resource', (handle) => handle),

  async 'importD3DTexture refuses what is no texture, and leaves nothing behind'(t) {
    const { handle } = await texture(t, 'opaque-win32');
    const { driver, device } = scriptedDevice(t, { handleTypes: { 'd3d12-resource': false } });
    const attempt = (given) => () => device.importD3DTexture({ ...SHAPE, ...given });
    assert.throws(attempt({ handle }), /one of d3d11-texture.*received 'opaque-win32'/);
    assert.throws(attempt({ handle: 0xfff0 }), { code: 'ERR_INVALID_HANDLE' });
    assert.throws(attempt({ handle: handle.value, width: 99 }), /an even number for extent.width/);
    assert.throws(attempt(await texture(t, 'd3d12-resource')), /cannot share this image as \['d3d12-resource'\]/);
    assert.deepEqual(driver.live, { instance: 1, device: 1 });
    assert.throws(
      () =>
        device.importDmaBuf({
          fourcc: 'R8',
          width: 1,
          height: 1,
          modifier: 0n,
          planes: [{ fd: 4, offset: 0, stride: 1 }],
        }),
      {
        code: 'ERR_UNSUPPORTED',
      },
    );
  },
};
