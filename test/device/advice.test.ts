// Each error here is provoked, and then its advice is followed to the letter. The allocator's have tests of their own.
import { describe, expect, onTestFinished, test } from 'vitest';
import { Allocator, openDevice } from '../../lib/index.js';
import { hasTestDriver, TestDriver } from '../support/test-driver.mjs';

const BUFFER = { size: 256, usage: ['storage-buffer'] };
const IMAGE = { format: 'b8g8r8a8-unorm', extent: { width: 16, height: 16 }, usage: ['sampled'] };
const DEPTH = { ...IMAGE, format: 'd32-sfloat-s8-uint', usage: ['depth-stencil-attachment'] };
const EXPORT = { sType: 'VkExportMemoryAllocateInfo', handleTypes: ['opaque-fd'] };

function open(options = {}, script = {}) {
  const device = openDevice({ library: new TestDriver(script).library, ...options });
  onTestFinished(() => device.dispose());
  const allocator = new Allocator(device);
  const bound = (resource, pNext = []) => {
    const { size, memoryTypeBits } = resource.memoryRequirements;
    const memoryTypeIndex = device.findMemoryType({ memoryTypeBits, required: ['device-local'] });
    resource.bind(device.allocateMemory({ allocationSize: size, memoryTypeIndex, pNext }));
    return resource;
  };
  return { device, allocator, bound };
}

const messageOf = (attempt) =>
  Promise.resolve()
    .then(attempt)
    .then(
      () => expect.unreachable(),
      ({ message }) => message,
    );

describe.skipIf(!hasTestDriver)('the advice works', () => {
  test.each([
    ['createBuffer', { ...BUFFER, usage: ['shader-device-address'] }],
    ['createBuffer', { ...BUFFER, flags: ['protected'] }],
    ['createBuffer', { ...BUFFER, flags: ['device-address-capture-replay'] }],
    ['createImage', { ...IMAGE, flags: ['sparse-binding'] }],
    [
      'allocateMemory',
      { allocationSize: 1, pNext: [{ sType: 'VkMemoryAllocateFlagsInfo', flags: ['device-address'] }] },
    ],
  ])('of the feature that %s needs for %j', async (call, options) => {
    const [, feature] = /features: \{ (\w+): true \}/.exec(await messageOf(() => open().device[call](options)));
    expect(open({ features: { [feature]: true } }).device[call](options).disposed).toBe(false);
  });

  test('and no feature is offered where openDevice has none', async () => {
    const message = await messageOf(() => open().device.createBuffer({ ...BUFFER, usage: ['conditional-rendering'] }));
    expect(message).toMatch(/openDevice\(\) cannot turn it on.*adoptDevice/);
  });

  /** The advice, and a call that fails at first and succeeds once `follow` is set. */
  test.each([
    [
      /bind\(\) it first/,
      ({ device, bound }, follow) =>
        (follow ? bound : (each) => each)(device.createBuffer({ ...BUFFER, usage: ['transfer-src'] })).read(),
    ],
    [
      /give hostAccess: 'sequential-write'/,
      ({ allocator }, follow) =>
        allocator.createBuffer({ ...BUFFER, hostAccess: follow ? 'sequential-write' : 'none' }).map(),
    ],
    [
      /'transfer-dst' in its usage; add that/,
      ({ device, bound }, follow) =>
        bound(device.createBuffer({ ...BUFFER, usage: follow ? ['transfer-dst'] : BUFFER.usage })).write(
          new Uint8Array(4),
        ),
    ],
    [
      /copyTo\(\) needs .* or use an Allocator/,
      ({ device, allocator, bound }, follow) =>
        (follow
          ? allocator.createBuffer({ ...BUFFER, hostAccess: 'random' })
          : bound(device.createBuffer(BUFFER))
        ).copyTo(allocator.createBuffer(BUFFER)),
    ],
    [
      /chain a VkExportMemoryAllocateInfo, and create its resources with the same handleTypes/,
      ({ device, bound }, follow) =>
        bound(device.createBuffer({ ...BUFFER, handleTypes: follow ? EXPORT.handleTypes : [] }), follow ? [EXPORT] : [])
          .export()
          .dispose(),
    ],
    [
      /name the type in exportable/,
      ({ allocator }, follow) =>
        allocator
          .createBuffer({ ...BUFFER, exportable: follow ? ['dma-buf'] : true })
          .export('dma-buf')
          .dispose(),
    ],
    [
      /"modifiers: true"/,
      ({ allocator }, follow) =>
        allocator
          .createImage({ ...IMAGE, exportable: true, ...(follow && { modifiers: true }) })
          .exportDmaBuf()
          .dispose(),
    ],
    [
      /use tiling: 'linear'/,
      ({ allocator }, follow) =>
        allocator.createImage({ ...IMAGE, tiling: follow ? 'linear' : 'optimal' }).subresourceLayout(),
    ],
    [
      /give aspect: 'depth' or 'stencil'/,
      ({ allocator }, follow) => allocator.createImage(DEPTH).read(follow ? { aspect: 'depth' } : {}),
    ],
    [
      /give the larger of them a region/,
      ({ allocator }, follow) =>
        allocator
          .createImage({ ...IMAGE, extent: { width: 32, height: 32 } })
          .copyTo(allocator.createImage(IMAGE), follow ? { source: { region: { width: 16, height: 16 } } } : {}),
    ],
    [
      /make some of those preferred instead/,
      ({ device }, follow) => device.findMemoryType({ [follow ? 'preferred' : 'required']: ['lazily-allocated'] }),
    ],
    [/give other bits/, ({ device }, follow) => device.findMemoryType({ memoryTypeBits: follow ? 1 : 2 ** 30 })],
    [
      /give createSemaphore\(\) "exportable: true"/,
      ({ device }, follow) => device.createSemaphore({ exportable: follow }).export().dispose(),
    ],
    [
      /use importImage\(\)/,
      ({ device, allocator }, follow) => {
        using exported = allocator.createImage({ ...IMAGE, exportable: true }).export();
        device[follow ? 'importImage' : 'importBuffer'](exported);
      },
    ],
    [
      /use importSemaphore\(\)/,
      ({ device }, follow) => {
        using exported = device.createSemaphore({ exportable: true }).export();
        device[follow ? 'importSemaphore' : 'importMemory'](exported);
      },
    ],
  ])('%s', async (advice, attempt) => {
    expect(await messageOf(() => attempt(open(), false))).toMatch(advice);
    await attempt(open(), true);
  });

  test('of adding modifiers to an exportable image that another GPU cannot import', async () => {
    const devices = [{}, {}];
    const attempt = (more) => {
      using exported = open({ device: 0 }, { devices })
        .allocator.createImage({ ...IMAGE, exportable: ['dma-buf', 'opaque-fd'], ...more })
        .export(more ? undefined : 'dma-buf');
      open({ device: 1 }, { devices }).device.importImage(exported);
    };
    expect(await messageOf(() => attempt())).toMatch(/create it with "modifiers: true"/);
    attempt({ modifiers: true });
  });
});
