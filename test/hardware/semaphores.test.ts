// Every handle type that a driver offers for semaphores. Each wait comes after its signal, so none has to really wait.
import { expect, test } from 'vitest';
import { Allocator } from '../../lib/index.js';
import { chip } from '../support/hardware.mjs';
import { expectBytes, pattern, real } from '../support/helpers.js';

test.for([
  ['binary', 'opaque-fd'],
  ['binary', 'sync-fd'],
  ['timeline', 'opaque-fd'],
])('a %s semaphore is exported as %s, imported on another device and waited for', async ([kind, type], { skip }) => {
  const [exporter, importer] = [real(), real()];
  const { name, semaphores } = exporter.profile;
  skip(chip === undefined && !semaphores[kind][type]?.exportable, `${name} exports none`);
  expect(semaphores[kind][type]).toMatchObject({ exportable: true, importable: true });

  const buffer = new Allocator(exporter).createBuffer({ size: 4096, usage: ['storage-buffer'], exportable: true });
  using memory = buffer.export();
  const imported = importer.importBuffer(memory);
  const timeline = kind === 'timeline';
  const semaphore = exporter.createSemaphore({ timeline, exportable: [type] });
  for (const turn of [1, 2]) {
    const value = timeline ? turn : undefined;
    await buffer.write(pattern(turn, 4096), { signalSemaphores: [{ semaphore, value }] });
    using exported = semaphore.export();
    using theirs = importer.importSemaphore(exported);
    expectBytes(await imported.read({ waitSemaphores: [{ semaphore: theirs, value }] }), pattern(turn, 4096));
  }
});
