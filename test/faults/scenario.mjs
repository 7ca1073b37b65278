// One pass through all that vkmem does, in steps that can each be tried again after a failure.
import assert from 'node:assert/strict';
import { Allocator } from 'vkmem';
import { assertHolds, pattern } from './support.mjs';

const SIZE = 20_000;
const BUFFER = { size: SIZE, usage: ['storage-buffer'] };
const IMAGE = { format: 'r8g8b8a8-unorm', extent: { width: 100, height: 50 }, usage: ['sampled'] };

/**
 * `step(name, action)` runs the action as often as it sees fit, and gives its result. `open()` gives a device, which the
 * caller disposes. The result is the two devices, on which the scenario has disposed all that it made.
 */
export async function wholeScenario(open, step) {
  const device = await step('open', open);
  const importer = await step('open another', open);
  const allocator = new Allocator(device);

  async function filled(name, create) {
    const bytes = pattern(name, SIZE);
    const resource = await step(`create ${name}`, create);
    await step(`write ${name}`, () => resource.write(bytes));
    return { name, resource, bytes };
  }

  async function verify({ name, resource, bytes }) {
    assertHolds(await step(`read ${name}`, () => resource.read()), bytes, name);
  }

  async function share({ name, resource, bytes }, method) {
    const exported = await step(`export ${name}`, () => resource.export());
    try {
      const imported = await step(`import ${name}`, () => importer[method](exported));
      await verify({ name: `imported ${name}`, resource: imported, bytes });
      imported.dispose();
    } finally {
      exported.dispose();
    }
  }

  const pool = await step('create a pool', () =>
    allocator.createPool({ sample: BUFFER, exportable: true, blockSize: 2 ** 16, minBlocks: 2 }),
  );
  const pooled = await filled('a pooled buffer', () => pool.createBuffer(BUFFER));
  await share(pooled, 'importBuffer');
  await share(
    await filled('a dedicated buffer', () => allocator.createBuffer({ ...BUFFER, exportable: true, dedicated: true })),
    'importBuffer',
  );
  await share(await filled('an image', () => allocator.createImage({ ...IMAGE, exportable: true })), 'importImage');
  const blank = await step('create a blank image', () => allocator.createImage({ ...IMAGE, exportable: true }));
  (await step('export a blank image', () => blank.export())).dispose();

  // A range that starts and ends in mid-row takes three submissions, so a failure can fall between them.
  const patched = await filled('a private image', () => allocator.createImage(IMAGE));
  const patch = pattern('patch', 4000);
  await step('write part of an image', () => patched.resource.write(patch, 40));
  assertHolds(await step('read part of an image', () => patched.resource.read(40, patch.length)), patch);
  patched.bytes.set(patch, 40);
  await verify(patched);

  const visible = await filled('a mappable buffer', () => allocator.createBuffer({ ...BUFFER, hostAccess: 'random' }));
  const view = new Uint8Array(await step('map', () => visible.resource.map()));
  await step('invalidate', () => visible.resource.invalidate());
  assertHolds(view, visible.bytes, 'The window');
  view.set((visible.bytes = pattern('through the window', SIZE)));
  await step('flush', () => visible.resource.flush());
  await verify(visible);

  // Three fit a block, so keeping the first and the last leaves two blocks that one could replace.
  const sparse = await step('create another pool', () => allocator.createPool({ sample: BUFFER, blockSize: 2 ** 16 }));
  const row = [];
  for (let i = 0; i < 4; i++) row.push(await filled(`buffer ${i}`, () => sparse.createBuffer(BUFFER)));
  for (const { resource } of row.splice(1, 2)) resource.dispose();
  assert.notEqual(row[0].resource.memory, row[1].resource.memory);
  await step('defragment', () => allocator.defragment());
  for (const each of [...row, pooled]) await verify(each);

  allocator.dispose();
  return [device, importer];
}
