import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { Allocator, connect, ExportedMemory, listen } from 'vkmem';
import { fill, pair, ROLES, scoped, startRole, uniqueName } from '../support/channels.mjs';
import { bufferHolding, leavesNoHandle, openAnyDevice, textOf } from '../support/memory.mjs';

/** Adds a device, and one of its buffers with its export. */
const withMemory = (scenario) =>
  scoped(async (own) => {
    const device = own(openAnyDevice());
    const buffer = await bufferHolding(device, 'payload');
    await scenario({ own, device, buffer, exported: own(buffer.export()) });
  });

export const scenarios = {
  'resources and exports keep their order through another process': withMemory(async ({ own, device, exported }) => {
    const server = own(await listen(uniqueName()));
    startRole(own, 'echo', server.path);
    const channel = own(await server.accept());
    const plain = { handle: exported.handle, descriptor: JSON.parse(JSON.stringify(exported.descriptor)) };
    await channel.send('three', [exported, await bufferHolding(device, 'second'), plain]);
    const { attachments } = await channel.receive();
    assert.ok(attachments.every((attachment) => attachment instanceof ExportedMemory));
    assert.deepEqual(attachments[0].descriptor, exported.descriptor);
    for (const [i, text] of ['payload', 'second', 'payload'].entries()) {
      assert.equal(await textOf(device, attachments[i]), text);
    }
    assert.equal(exported.disposed, false);
  }),

  'a handle or a resource inside the message is refused, and nothing is sent': withMemory(
    async ({ own, device, buffer, exported }) => {
      const [a, b] = await pair(own);
      const image = device.createImage({ format: 'r8-unorm', extent: { width: 1, height: 1 }, usage: ['sampled'] });
      const allocation = new Allocator(device).allocate({ size: 16, alignment: 16, memoryTypeBits: 1 });
      const semaphore = device.createSemaphore();
      for (const wrong of [exported, exported.handle, buffer, buffer.memory, image, allocation, semaphore]) {
        for (const message of [wrong, { frame: wrong }, { frames: [1, wrong] }]) {
          await assert.rejects(a.send(message), { name: 'TypeError', message: /in the attachments/ });
        }
      }
      await assert.rejects(a.send({ size: 1n }), /BigInt/);
      const right = { empty: {}, text: '{}', export: true, descriptor: exported.descriptor };
      await a.send(right);
      assert.deepEqual((await b.receive()).message, right);
    },
  ),

  'an export reaches a worker as its number, and is refused as it is': withMemory(async ({ own, device, buffer }) => {
    const worker = new Worker(new URL('../support/adopting-worker.mjs', import.meta.url));
    own({ [Symbol.dispose]: () => void worker.terminate() });
    const { handle, descriptor } = buffer.export();
    assert.throws(() => worker.postMessage({ handle, descriptor }), { name: 'DataCloneError' });
    assert.throws(() => worker.postMessage(own(buffer.export())), /handle\.release\(\)/);
    worker.postMessage({ descriptor, value: handle.release() });
    assert.deepEqual(await once(worker, 'message'), [await textOf(device, buffer.export())]);
  }),

  'each of many messages gets its own attachments': withMemory(async ({ own, buffer }) => {
    const [a, b] = await pair(own);
    const counts = Array.from({ length: 60 }, (_, i) => [0, 1, 0, 0, 3, 64][i % 6]);
    await leavesNoHandle(async () => {
      const sent = counts.map((count, i) => a.send('x'.repeat(i % 7 ? i : 200_000), Array(count).fill(buffer)));
      for (const count of counts) {
        const { attachments } = await b.receive();
        assert.equal(attachments.length, count);
        for (const attachment of attachments) attachment.dispose();
      }
      await Promise.all(sent);
    });
  }),

  'a message that exactly fills a read does not take the attachments of the next': withMemory(
    async ({ own, buffer }) => {
      const [a, b] = await pair(own);
      await a.send('x'.repeat(64 * 1024 - 16 - '""'.length));
      await a.send(0, [buffer]);
      for (const count of [0, 1]) assert.equal((await b.receive()).attachments.map(own).length, count);
    },
  ),

  'a send ends before accept or receive is called': withMemory(async ({ own, device, buffer }) => {
    const server = own(await listen(uniqueName()));
    const client = own(await connect(server.path));
    await client.send(0, [buffer]);
    client.dispose();
    const { attachments } = await own(await server.accept()).receive();
    assert.equal(await textOf(device, attachments[0]), 'payload');
  }),

  'attachments may be disposed as soon as send returns': withMemory(async ({ own, device, buffer, exported }) => {
    const [a, b] = await pair(own);
    const { held, sent } = await fill(a);
    const sending = a.send(0, [buffer, exported]);
    buffer.dispose();
    exported.dispose();
    for (let i = 0; i <= sent; i++) await b.receive();
    for (const attachment of (await b.receive()).attachments) assert.equal(await textOf(device, attachment), 'payload');
    await Promise.all([held, sending]);
  }),

  'memory arrives after its sender has exited': withMemory(async ({ own, device }) => {
    const server = own(await listen(uniqueName()));
    assert.equal(await startRole(own, 'exporter', server.path).exited, 0);
    const { attachments } = await own(await server.accept()).receive();
    assert.equal(await textOf(device, attachments[0]), 'outlives me');
  }),

  'a send that is refused leaves no handle': withMemory(async ({ own, buffer, exported }) => {
    const [a] = await pair(own);
    const { handle, descriptor } = exported;
    const closed = handle.duplicate();
    closed.dispose();
    const controller = new AbortController();
    const running = (effect) => ({ export: () => (effect(), buffer.export()) });
    const refusals = [
      [{ handle: handle.value, descriptor }, { name: 'TypeError' }],
      [{ handle: closed, descriptor }, { code: 'ERR_DISPOSED' }],
      [{ handle, descriptor: { ...descriptor, size: -1 } }, { code: 'ERR_INVALID_DESCRIPTOR' }],
      [{ handle, descriptor: { ...descriptor, handleType: 'd3d12-heap' } }, { code: 'ERR_IMPORT_MISMATCH' }],
      [{ export: () => ({ handle: handle.duplicate() }) }, { name: 'TypeError' }],
      [running(() => controller.abort()), { name: 'AbortError' }, { signal: controller.signal }],
    ];
    for (const [attachment, error, options] of refusals) {
      await leavesNoHandle(() => assert.rejects(a.send(0, [buffer, exported, attachment], options), error));
    }
    await leavesNoHandle(() =>
      scoped(async (own) => {
        const [c] = await pair(own);
        await assert.rejects(c.send(0, [buffer, running(() => c.dispose())]), { code: 'ERR_CHANNEL_CLOSED' });
      })(),
    );
  }),

  'a send that is cut short leaves no handle on either side': withMemory(async ({ buffer }) => {
    for (const closer of [0, 1]) {
      await leavesNoHandle(
        scoped(async (own) => {
          const ends = await pair(own);
          await ends[0].send('never received', [buffer]);
          const sends = Array.from({ length: 4 }, () => ends[0].send('x'.repeat(900_000), [buffer, buffer]));
          ends[closer].dispose();
          const outcomes = await Promise.allSettled(sends);
          assert.deepEqual(new Set(outcomes.map(({ reason }) => reason?.code)), new Set(['ERR_CHANNEL_CLOSED']));
        }),
      );
    }
  }),

  'a worker is terminated with a live server, channel and handles': withMemory(async ({ own, buffer }) => {
    const name = uniqueName();
    const server = own(await listen(name));
    const round = scoped(async (own) => {
      const worker = new Worker(ROLES, { argv: ['busy', name] });
      const busy = once(worker, 'message');
      await own(await server.accept()).send(0, [buffer]);
      await busy;
      await worker.terminate();
      own(await listen(`${name}-busy`));
    });
    // The first worker makes Node open fds that it keeps.
    await round();
    await leavesNoHandle(round);
  }),

  'a process exits with a live server, channel and handles': withMemory(async ({ own, buffer }) => {
    const name = uniqueName();
    const server = own(await listen(name));
    const child = startRole(own, 'busy', name, 'exit');
    await own(await server.accept()).send(0, [buffer]);
    assert.equal(await child.exited, 7);
    own(await listen(`${name}-busy`));
  }),
};
