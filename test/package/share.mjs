// What a user's program does: shares a buffer with a second process, which answers by writing into it.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Allocator, connect, listen, openDevice } from 'vkmem';

/** Enough for the first copy to start a second thread. */
const SIZE = 3 << 20;
const question = Uint8Array.from({ length: SIZE }, (_, index) => index % 251);
const answer = question.map((byte) => byte ^ 0xff);

async function produce(device) {
  const buffer = new Allocator(device).createBuffer({ size: SIZE, usage: ['storage-buffer'], exportable: true });
  await buffer.write(question);

  const name = `package-test-${process.pid}`;
  const server = await listen(name);
  const consumer = spawn(process.execPath, [process.argv[1], name], { stdio: 'inherit' });
  const exchange = server.accept().then(async (channel) => {
    await channel.send({}, [buffer]);
    await channel.receive();
    channel.dispose();
  });
  const [code] = await once(consumer, 'exit');
  assert.equal(code, 0);
  await exchange;
  server.dispose();

  assert.ok(Buffer.from(answer).equals(await buffer.read()));
  console.log(`shared on Node ${parseInt(process.versions.node)}`);
}

async function consume(device, name) {
  const channel = await connect(name);
  const { attachments } = await channel.receive();
  const buffer = device.importBuffer(attachments[0]);
  assert.ok(Buffer.from(question).equals(await buffer.read()));
  await buffer.write(answer);
  await channel.send('done');
  channel.dispose();
}

const name = process.argv[2];
(name ? consume : produce)(openDevice(), name).catch((error) => {
  console.error(error);
  process.exit(1);
});
