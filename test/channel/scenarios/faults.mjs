import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import { connect, listen } from 'vkmem';
import { fixture, MIB, rawClient, rawFrame, scoped, startRole, uniqueName } from '../support/channels.mjs';

const { buffer } = fixture('descriptor-v1');
/** The four bytes after the frame are a handle value on Windows, and are never reached on Linux. */
const describing = (descriptor) =>
  Buffer.concat([rawFrame('0', JSON.stringify([descriptor]), { count: 1 }), Buffer.alloc(4)]);

const FAULTS = {
  garbage: [Buffer.from('GET / HTTP/1.1\r\n\r\n'), 'ERR_PROTOCOL'],
  'a later version': [rawFrame('0', '', { version: 3 }), 'ERR_UNKNOWN_VERSION'],
  'a huge length': [rawFrame('', '', { messageSize: 0xffffffff }), 'ERR_MESSAGE_TOO_LARGE'],
  'one byte too many': [rawFrame('', '', { messageSize: MIB + 1 }), 'ERR_MESSAGE_TOO_LARGE'],
  'huge descriptors': [rawFrame('0', '', { descriptorsSize: MIB }), 'ERR_MESSAGE_TOO_LARGE'],
  '65 attachments': [rawFrame('0', '', { count: 65 }), 'ERR_MESSAGE_TOO_LARGE'],
  'deep nesting': [rawFrame('['.repeat(MIB / 2) + ']'.repeat(MIB / 2)), 'ERR_MESSAGE_TOO_LARGE'],
  'broken JSON': [rawFrame('{"a":'), 'ERR_PROTOCOL'],
  'broken UTF-8': [rawFrame([0x22, 0xff, 0x22]), 'ERR_PROTOCOL'],
  'an empty frame, or a receipt for nothing': [rawFrame(''), 'ERR_PROTOCOL'],
  'descriptors that it did not declare': [rawFrame('0', JSON.stringify([buffer])), 'ERR_PROTOCOL'],
  'a range outside the block': [describing({ ...buffer, offset: MIB }), 'ERR_INVALID_DESCRIPTOR'],
  'a later descriptor': [describing({ ...buffer, version: 2 }), 'ERR_UNKNOWN_VERSION'],
  'no fd for its descriptor': [describing(buffer), 'ERR_PROTOCOL'],
};

const fault = ([bytes, code]) =>
  scoped(async (own) => {
    const server = own(await listen(uniqueName()));
    const [bystander, served] = [own(await connect(server.path)), own(await server.accept())];
    const [socket, channel] = await rawClient(own, server);
    socket.write(Buffer.concat([rawFrame('"before"'), bytes]));
    assert.equal((await channel.receive()).message, 'before');
    await assert.rejects(channel.receive(), { code });
    await assert.rejects(channel.receive(), { code });
    await assert.rejects(channel.send(0), { code: 'ERR_CHANNEL_CLOSED' });
    await bystander.send('unharmed');
    assert.equal((await served.receive()).message, 'unharmed');
  });

export const scenarios = {
  ...Object.fromEntries(Object.entries(FAULTS).map(([what, row]) => [`a peer sends ${what}`, fault(row)])),

  'a peer leaves after each byte of a frame': scoped(async (own) => {
    const server = own(await listen(uniqueName()));
    const frame = rawFrame('[1]');
    for (let length = 1; length < frame.length; length++) {
      const [socket, channel] = await rawClient(own, server);
      socket.write(frame.subarray(0, length), () => socket.destroy());
      await assert.rejects(channel.receive(), { code: 'ERR_CHANNEL_CLOSED', message: /middle of a message/ });
    }
  }),

  'a peer is killed in the middle of a message': scoped(async (own) => {
    const server = own(await listen(uniqueName()));
    const child = startRole(own, 'flood', server.path, '1000000');
    const channel = own(await server.accept());
    let expected = (await channel.receive()).message[0] + 1;
    await delay(100);
    child.kill('SIGKILL');
    await child.exited;
    try {
      for await (const { message } of channel) assert.deepEqual([message[0], message[1].length], [expected++, 1e6]);
    } catch (error) {
      assert.equal(error.code, 'ERR_CHANNEL_CLOSED');
    }
    await assert.rejects(channel.send(0), { code: 'ERR_CHANNEL_CLOSED' });
  }),

  'a peer that floods its channel does not starve the others': scoped(async (own) => {
    const server = own(await listen(uniqueName()));
    startRole(own, 'flood', server.path, '10');
    const flooded = own(await server.accept());
    let expected = (await flooded.receive()).message[0] + 1;
    const draining = (async () => {
      for await (const { message } of flooded) assert.equal(message[0], expected++);
    })();
    const [client, served] = [own(await connect(server.path)), own(await server.accept())];
    for (let i = 0; i < 20; i++) {
      await client.send(i);
      assert.equal((await served.receive()).message, i);
    }
    flooded.dispose();
    await draining;
  }),
};
