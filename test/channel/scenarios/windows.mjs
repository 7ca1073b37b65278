// Handles that cross between processes by duplication. Elsewhere there is only the refusal to check.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import findAddon from 'node-gyp-build';
import { ExternalHandle, listen } from 'vkmem';
import { fixture, pair, rawClient, rawFrame, scoped, startRole, uniqueName, WINDOWS } from '../support/channels.mjs';
import { bufferHolding, leavesNoHandle, openAnyDevice, textOf } from '../support/memory.mjs';

const { image: descriptor } = fixture('descriptor-v1');
const WOULD_BLOCK = -0x40000000;
const loadAddon = () => findAddon(fileURLToPath(new URL('../../..', import.meta.url)));
const exportOne = async (own) => own((await bufferHolding(own(openAnyDevice()), 'payload')).export());

function frameNaming(values, described = descriptor) {
  const list = JSON.stringify(values.map(() => described));
  return Buffer.concat([rawFrame('0', list, { count: values.length }), Buffer.from(Uint32Array.from(values).buffer)]);
}

const onWindows = {
  'duplicateInto opens the memory in another process': scoped(async (own) => {
    const exported = await exportOne(own);
    const child = startRole(own, 'target');
    await once(child, 'message');
    child.send({ value: exported.handle.duplicateInto(child.pid), descriptor: exported.descriptor });
    assert.equal((await once(child, 'message'))[0], 'payload');
    await child.exited;
    for (const pid of [child.pid, 0x7ffffffc]) {
      assert.throws(() => exported.handle.duplicateInto(pid), { code: 'ERR_NO_PROCESS', message: RegExp(pid) });
    }
  }),

  'a pipe, a file and a short section are refused before the driver sees them': scoped(async (own) => {
    const device = own(openAnyDevice());
    const { handle, descriptor } = own((await bufferHolding(device, 'payload')).export());
    const inflated = { ...descriptor, allocationSize: 2 ** 28, dedicated: false, resource: null };
    assert.throws(() => device.importMemory({ handle, descriptor: inflated }), { message: /268435456/ });

    await pair(own);
    const fd = openSync(process.execPath);
    own({ [Symbol.dispose]: () => closeSync(fd) });
    // Node does not tell the handle of a file or a pipe, so they are searched for.
    const { inspect } = loadAddon().handles;
    const values = Array.from({ length: 500 }, (_, i) => 4 * (i + 1));
    for (const message of [/a pipe/, /a file/]) {
      const value = values.find((candidate) => message.test(inspect(candidate, new BigInt64Array(3))));
      const source = { handle: own(ExternalHandle.copy(handle.type, value)), descriptor };
      assert.throws(() => device.importBuffer(source), { code: 'ERR_INVALID_HANDLE', message });
    }
  }),

  'a KMT handle is passed as it is, and never duplicated or closed': scoped(async (own) => {
    const [a, b] = await pair(own);
    const { handle: real } = await exportOne(own);
    for (const value of [real.value, 0xc0001002]) {
      const handle = ExternalHandle.copy('opaque-win32-kmt', value);
      await a.send(0, [{ handle, descriptor: { ...descriptor, handleType: handle.type } }]);
      const [received] = (await b.receive()).attachments;
      assert.deepEqual(
        [received.handle.value, handle.duplicate().value, handle.duplicateInto(4)],
        Array(3).fill(value),
      );
      received.dispose();
      handle.dispose();
    }
    real.duplicate().dispose();
  }),

  'a frame in the documented form is answered with a receipt': scoped(async (own) => {
    const device = own(openAnyDevice());
    const exported = own((await bufferHolding(device, 'payload')).export());
    const [socket, channel] = await rawClient(own, own(await listen(uniqueName())));
    socket.write(frameNaming([exported.handle.value], exported.descriptor));
    assert.equal((await once(socket, 'data'))[0].toString('hex'), fixture('wire-v1').receipt);
    assert.equal(await textOf(device, (await channel.receive()).attachments[0]), 'payload');
  }),

  'a value that is no handle of the peer ends the channel, and those before it are closed': scoped(async (own) => {
    const { handle } = await exportOne(own);
    const server = own(await listen(uniqueName()));
    for (const value of [0, 0xffffffff, 0xfffffffe, 0x7ffffc]) {
      const [socket, channel] = await rawClient(own, server);
      socket.write(frameNaming([handle.value, value]));
      await leavesNoHandle(() => assert.rejects(channel.receive(), { code: 'ERR_INVALID_HANDLE' }));
    }
  }),

  "a peer's value is not looked up in the receiver": scoped(async (own) => {
    const { handle } = await exportOne(own);
    // High enough that the other process has no handle of that value.
    const ours = Array.from({ length: 1000 }, () => own(handle.duplicate())).at(-1);
    const server = own(await listen(uniqueName()));
    startRole(own, 'raw', server.path, frameNaming([ours.value]).toString('hex'));
    await assert.rejects(own(await server.accept()).receive(), { code: 'ERR_INVALID_HANDLE' });
  }),

  'a sender that gave up cannot deliver whatever has its handle value now': scoped(async (own) => {
    const exported = await exportOne(own);
    const [a, b] = await pair(own);
    const sending = a.send(0, [exported]);
    a.dispose();
    for (let i = 0; i < 16; i++) own(exported.handle.duplicate());
    await assert.rejects(sending, { code: 'ERR_CHANNEL_CLOSED' });
    await leavesNoHandle(() => assert.rejects(b.receive(), { code: 'ERR_CHANNEL_CLOSED' }));
  }),

  'a receipt may arrive before the sender has seen its write end': scoped(async (own) => {
    const exported = await exportOne(own);
    const [a, b] = await pair(own);
    // As if the write were pending each time the sender looked, and its thread were held up before the next read.
    const { channel } = loadAddon();
    const { read, write } = channel;
    own({ [Symbol.dispose]: () => Object.assign(channel, { read, write }) });
    let sender, written, answered;
    channel.write = (endpoint, ...rest) => {
      if (endpoint !== (sender ??= endpoint)) return write(endpoint, ...rest);
      written ??= write(endpoint, ...rest);
      return answered ? written : WOULD_BLOCK;
    };
    channel.read = (endpoint, ...rest) => {
      const count = read(endpoint, ...rest);
      answered ||= endpoint === sender && count > 0;
      return count;
    };
    await a.send('confirmed', [exported]);
    own((await b.receive()).attachments[0]);
    assert.ok(answered);
  }),

  'a receipt gets through behind messages that nobody has received': scoped(async (own) => {
    const exported = await exportOne(own);
    const [a, b] = await pair(own);
    const flood = Array.from({ length: 6 }, () => b.send('x'.repeat(900_000)));
    await a.send(0, [exported]);
    await Promise.all(flood.flatMap((sent) => [sent, a.receive()]));
  }),
};

const elsewhere = {
  'duplicateInto says what to do instead': scoped(async (own) => {
    const { handle } = await exportOne(own);
    assert.throws(() => handle.duplicateInto(process.pid), { code: 'ERR_UNSUPPORTED', message: /channel/ });
    assert.throws(() => handle.duplicateInto(0), RangeError);
  }),
};

export const scenarios = WINDOWS ? onWindows : elsewhere;
