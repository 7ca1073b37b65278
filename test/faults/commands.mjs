// The public calls of the model test. Each takes the model and three random numbers, predicts the outcome, makes the call
// and brings the model up to date.
import assert from 'node:assert/strict';
import { Allocator } from 'vkmem';
import { isGone, isStale, obstacle } from './model.mjs';
import { assertHolds, pattern } from './support.mjs';

const RESOURCE = ['buffer', 'image'];
const MEMORY_SIZE = 2 ** 16;
const IMAGE = { format: 'r8-uint', usage: ['sampled'] };

const ifGone = (...things) => (things.some(isGone) ? 'ERR_DISPOSED' : undefined);
const sizeFrom = (choice) => 1 + (choice % 30_000);

async function make(model, kind, facts, create) {
  const real = await model.expect(ifGone(facts.owner), create);
  return real && model.add(kind, real, facts);
}

async function fill(resource, size, seed) {
  resource.contents = { bytes: pattern(seed, size), tenant: resource.owner.kind === 'pool' ? resource : undefined };
  await resource.real.write(resource.contents.bytes);
}

function dispose(thing) {
  thing.real.dispose();
  thing.disposed = true;
}

/** Gives the device its staging buffers at once, so that the count of its allocations is known from then on. */
export async function addDevice(model, real) {
  const allocator = new Allocator(real);
  await allocator.createImage({ ...IMAGE, extent: { width: 2, height: 2 } }).read(1);
  allocator.dispose();
  const owner = model.add('device', real, { staging: real.usage().allocationCount });
  model.add('allocator', new Allocator(real), { owner });
  return owner;
}

export const COMMANDS = {
  async allocator(model, a) {
    const owner = model.pick(a, 'device');
    await make(model, 'allocator', { owner }, () => new Allocator(owner.real));
  },

  async pool(model, a, b) {
    const owner = model.pick(a, 'allocator');
    const exportable = b % 2 === 0;
    const sample = { size: 1, usage: ['storage-buffer'], hostAccess: 'random' };
    await make(model, 'pool', { owner, exportable }, () =>
      owner.real.createPool({ sample, exportable, blockSize: MEMORY_SIZE }),
    );
  },

  async buffer(model, a, b, c) {
    const owner = model.pick(a, 'allocator', 'pool');
    const [mappable, dedicated] = [c % 2 === 0, c % 7 === 0];
    const exportable = owner.exportable ?? c % 3 === 0;
    const options = {
      size: sizeFrom(b),
      usage: ['storage-buffer'],
      hostAccess: mappable ? 'random' : 'none',
      exportable,
      dedicated,
    };
    const buffer = await make(model, 'buffer', { owner, placed: true, mappable, exportable }, () =>
      owner.real.createBuffer(options),
    );
    if (buffer) await fill(buffer, options.size, c);
  },

  async image(model, a, b, c) {
    const owner = model.pick(a, 'allocator');
    const extent = { width: 1 + (b % 150), height: 1 + (c % 150) };
    const options = { ...IMAGE, extent, exportable: c % 3 !== 0, dedicated: c % 2 === 0 };
    const facts = { owner, placed: true, mappable: false, exportable: options.exportable };
    const image = await make(model, 'image', facts, () => owner.real.createImage(options));
    if (image) await fill(image, extent.width * extent.height, c);
  },

  async memory(model, a, b) {
    const owner = model.pick(a, b % 2 === 0 ? 'device' : 'allocator');
    const facts = { owner, shared: Buffer.alloc(MEMORY_SIZE) };
    if (owner.kind === 'allocator') {
      await make(model, 'allocation', { ...facts, placed: true }, () =>
        owner.real.allocate({ size: MEMORY_SIZE, alignment: 4096, hostAccess: 'random' }),
      );
    } else {
      const memoryTypeIndex = () => owner.real.findMemoryType({ required: ['host-visible'] });
      await make(model, 'memory', facts, () =>
        owner.real.allocateMemory({ allocationSize: MEMORY_SIZE, memoryTypeIndex: memoryTypeIndex() }),
      );
    }
  },

  /** Buffers that are bound to one memory alias each other. One whose binding fails stays, unbound. */
  async bind(model, a, b, c) {
    const target = model.pick(a, 'memory', 'allocation');
    if (!target) return;
    const owner = c % 4 === 0 ? model.pick(b, 'device') : target.device;
    const [size, offset] = [sizeFrom(b), 4096 * (c % 5)];
    const create = () => owner.real.createBuffer({ size, usage: ['transfer-src', 'transfer-dst'] });
    const buffer = await make(model, 'buffer', { owner, mappable: true }, create);
    if (!buffer) return;
    const error = ifGone(target) ?? (target.device === owner ? undefined : 'ERR_WRONG_DEVICE');
    await model.expect(error, () => buffer.real.bind(target.real, offset));
    if (error) return;
    buffer[target.kind === 'memory' ? 'memory' : 'owner'] = target;
    buffer.contents = { bytes: target.shared.subarray(offset, offset + size) };
    await buffer.real.write(buffer.contents.bytes);
  },

  async write(model, a, b, c) {
    const resource = model.pick(a, ...RESOURCE);
    if (!resource || isStale(resource)) return;
    const total = resource.contents?.bytes.length ?? 1;
    const offset = b % total;
    const tooLong = resource.contents !== undefined && c % 10 === 0 && obstacle(resource) === undefined;
    const bytes = pattern(c, tooLong ? total - offset + 1 : 1 + (c % (total - offset)));
    const error = tooLong ? 'ERR_OUT_OF_RANGE' : obstacle(resource);
    await model.expect(error, () => resource.real.write(bytes, offset));
    if (!error) resource.contents.bytes.set(bytes, offset);
  },

  async read(model, a) {
    const resource = model.pick(a, ...RESOURCE);
    if (resource) await model.checkContents(resource);
  },

  async map(model, a, b) {
    const resource = model.pick(a, 'buffer');
    if (!resource || isStale(resource)) return;
    const error = obstacle(resource) ?? (resource.mappable ? undefined : 'ERR_NOT_MAPPABLE');
    const bytes = await model.expect(error, () => new Uint8Array(resource.real.map()));
    if (error) return;
    model.windows.push({ resource, bytes, closed: false });
    resource.real.invalidate();
    assertHolds(bytes, resource.contents.bytes, 'The window');
    bytes[b % bytes.length] = resource.contents.bytes[b % bytes.length] = b;
    resource.real.flush();
  },

  unmap(model, a) {
    const { resource } = model.windows.at(-1 - (a % 3)) ?? {};
    resource?.real.unmap();
    for (const window of model.windows) window.closed ||= window.resource === resource;
  },

  async export(model, a) {
    const source = model.pick(a, ...RESOURCE);
    if (!source) return;
    const error = obstacle(source) ?? (source.exportable ? undefined : 'ERR_NOT_EXPORTABLE');
    const real = await model.expect(error, () => source.real.export());
    if (real) model.add('exported', real, { source });
  },

  async import(model, a, b, c) {
    const [exported, owner] = [model.pick(a, 'exported'), model.pick(b, 'device')];
    if (!exported) return;
    const { kind, contents } = exported.source;
    const asked = c % 8 === 0 ? RESOURCE.find((other) => other !== kind) : kind;
    const error = ifGone(exported) ?? (asked === kind ? ifGone(owner) : 'ERR_IMPORT_MISMATCH');
    const method = asked === 'buffer' ? 'importBuffer' : 'importImage';
    const real = await model.expect(error, () => owner.real[method](exported.real));
    if (!real) return;
    const { memoryId } = exported.real.descriptor;
    await model.checkContents(model.add(kind, real, { owner, contents, memoryId, mappable: real.mappable }));
  },

  /** It is not awaited, so the next commands meet it half done. */
  defragment(model, a) {
    const allocator = model.pick(a, 'allocator');
    const moved = ({ allocationsMoved }) => allocationsMoved > 0 && model.outcomes.add('defragment: moved');
    const refused = (error) => assert.ok(error.code === 'ERR_DISPOSED' && isGone(allocator), error);
    model.background.push(allocator.real.defragment().then(moved, refused));
  },

  dispose(model, a, b) {
    const kinds =
      b % 16 === 0
        ? ['device']
        : b % 4 === 0
          ? ['allocator', 'pool', 'memory', 'allocation']
          : [...RESOURCE, 'exported'];
    const thing = model.pick(a, ...kinds);
    if (thing) dispose(thing);
  },

  /** The write has the bytes that are there already, so it does not matter to importers how far it gets. */
  async 'dispose in mid-write'(model, a, b) {
    const resource = model.pick(a, ...RESOURCE);
    if (!resource || obstacle(resource) || isStale(resource)) return;
    const written = resource.real.write(resource.contents.bytes).then(
      () => 'done',
      ({ code }) => code,
    );
    for (let i = 0; i < b % 4; i++) await Promise.resolve();
    dispose(resource);
    assert.match(await written, /^(done|ERR_DISPOSED)$/);
  },
};
