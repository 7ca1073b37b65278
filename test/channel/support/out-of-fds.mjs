// Run under a low `ulimit -n`. Each call is tried with no fd to spare, and again with some.
import assert from 'node:assert/strict';
import { openSync } from 'node:fs';
import { connect, ExternalHandle, listen } from 'vkmem';
import { countFds } from '../../support/resources.mjs';
import { fixture, uniqueName } from './channels.mjs';

const handle = ExternalHandle.adopt('opaque-fd', openSync(process.execPath));
const attachment = { handle, descriptor: fixture('descriptor-v1').buffer };
const code = 'ERR_TOO_MANY_HANDLES';

async function withSpareFds(spare, action) {
  const hogs = [];
  assert.throws(
    () => {
      for (;;) hogs.push(handle.duplicate());
    },
    { code, message: /ulimit/ },
  );
  for (const hog of hogs.splice(0, spare)) hog.dispose();
  await assert.rejects(action, { code });
  for (const hog of hogs) hog.dispose();
}

async function run() {
  const name = uniqueName();
  await withSpareFds(0, () => listen(name));
  const server = await listen(name);
  await withSpareFds(0, () => connect(name));
  const client = await connect(name);
  await withSpareFds(0, () => server.accept());
  const channel = await server.accept();

  const three = [attachment, attachment, attachment];
  await withSpareFds(2, () => client.send('refused', three));
  await client.send('kept', three);
  for (const spare of [0, 2]) await withSpareFds(spare, () => channel.receive());
  const { message, attachments } = await channel.receive();
  assert.deepEqual([message, attachments.length], ['kept', 3]);
  for (const owner of [...attachments, client, channel, server]) owner.dispose();
}

// UBSan opens a pipe to check each class the first time it meets one, and reports an error if it cannot.
const warm = await listen(uniqueName());
const ends = [await connect(warm.path), await warm.accept()];
await ends[0].send(0, [attachment]);
for (const owner of [...(await ends[1].receive()).attachments, ...ends, warm]) owner.dispose();

const before = countFds();
await run();
assert.equal(countFds(), before);
console.log('recovered');
