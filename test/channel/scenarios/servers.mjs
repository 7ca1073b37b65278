import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect, listen } from 'vkmem';
import { scoped, startRole, uniqueName } from '../support/channels.mjs';

export const scenarios = {
  'a name in any script, or a path, leads to its server': scoped(async (own) => {
    for (const name of [`кадры 😀 ${process.pid}`, join(tmpdir(), uniqueName())]) {
      const server = own(await listen(name));
      const client = own(await connect(name));
      assert.equal(client.peer.pid, process.pid);
      await client.send(name);
      assert.equal((await own(await server.accept()).receive()).message, name);
    }
  }),

  'a bad name or a missing server is a clear error': async () => {
    await assert.rejects(connect(uniqueName()), { code: 'ERR_NO_SERVER', message: /listen\(\)/ });
    for (const open of [listen, connect]) {
      await assert.rejects(open(5), TypeError);
      for (const name of ['', '..', 'a\0b', 'x'.repeat(300)]) await assert.rejects(open(name), RangeError);
      await assert.rejects(open('x', { allowOtherUsers: 1 }), TypeError);
      await assert.rejects(open('x', { signal: AbortSignal.abort() }), { name: 'AbortError' });
    }
  },

  'connect with wait finds a server that starts later, and can be aborted': scoped(async (own) => {
    const name = uniqueName();
    await assert.rejects(connect(name, { wait: true, signal: AbortSignal.timeout(20) }), { name: 'TimeoutError' });
    await assert.rejects(connect(name, { wait: 'yes' }), /boolean for options.wait/);
    await assert.rejects(listen(name, { wait: true }), /'wait'/);
    const connecting = connect(name, { wait: true });
    const server = own(await listen(name));
    await own(await connecting).send('early');
    assert.equal((await own(await server.accept()).receive()).message, 'early');
  }),

  'many clients connect at once, and each gets its own channel': scoped(async (own) => {
    const server = own(await listen(uniqueName()));
    const asked = Array.from({ length: 100 }, async (_, i) => {
      const client = own(await connect(server.path));
      await client.send(i);
      assert.equal((await client.receive()).message, -i - 1);
    });
    let served = 0;
    for await (const channel of server) {
      await own(channel).send(-(await channel.receive()).message - 1);
      if (++served === asked.length) server.dispose();
    }
    await Promise.all(asked);
  }),

  'a client that has left before accept is still heard': scoped(async (own) => {
    const server = own(await listen(uniqueName()));
    const client = await connect(server.path);
    await client.send('gone');
    client.dispose();
    const channel = own(await server.accept());
    assert.equal((await channel.receive()).message, 'gone');
    assert.equal(await channel.receive(), null);
  }),

  'a live server keeps its name, and does not notice the attempt': scoped(async (own) => {
    const name = uniqueName();
    const server = own(await listen(name));
    await assert.rejects(listen(name), { code: 'ERR_ADDRESS_IN_USE' });
    await own(await connect(name)).send('first client');
    assert.equal((await own(await server.accept()).receive()).message, 'first client');
  }),

  "another program's server keeps its path": scoped(async (own) => {
    const ours = await listen(uniqueName());
    ours.dispose();
    const foreign = createServer().listen(ours.path);
    own({ [Symbol.dispose]: () => foreign.close() });
    await once(foreign, 'listening');
    await assert.rejects(listen(ours.path), { code: 'ERR_ADDRESS_IN_USE' });
  }),

  "a killed server's name is free again": scoped(async (own) => {
    const name = uniqueName();
    const child = startRole(own, 'listener', name);
    await once(child, 'message');
    await assert.rejects(listen(name), { code: 'ERR_ADDRESS_IN_USE' });
    child.kill('SIGKILL');
    await child.exited;
    await assert.rejects(connect(name), { code: 'ERR_NO_SERVER' });
    const server = own(await listen(name));
    own(await connect(name));
    assert.equal(own(await server.accept()).peer.pid, process.pid);
  }),

  'dispose frees the name and ends the waits, but not accepted channels': scoped(async (own) => {
    const name = uniqueName();
    const server = await listen(name);
    const [client, accepted] = [own(await connect(name)), own(await server.accept())];
    await assert.rejects(server.accept({ signal: AbortSignal.timeout(1) }), { name: 'TimeoutError' });
    const waiting = server.accept();
    server.dispose();
    for (const accept of [waiting, server.accept()]) await assert.rejects(accept, { code: 'ERR_DISPOSED' });
    await assert.rejects(connect(name), { code: 'ERR_NO_SERVER' });

    const successor = own(await listen(name));
    const unaccepted = own(await connect(name));
    successor.dispose();
    assert.equal(await unaccepted.receive(), null);
    await client.send('still here');
    assert.equal((await accepted.receive()).message, 'still here');
  }),

  'an idle server and channel let the process end': scoped(async (own) => {
    const name = uniqueName();
    const server = own(await listen(name));
    const child = startRole(own, 'idle', name);
    assert.equal((await own(await server.accept()).receive()).message, 'idle');
    assert.equal(await child.exited, 0);
  }),
};
