// The other process of the channel's and the stream's rows. On a channel it answers a frame with its last word, and
// anything else with itself.
import assert from 'node:assert/strict';
import { connect, subscribe } from 'vkmem';
import { openTestDevice } from '../../test/support/device.mjs';

const [path, kind] = process.argv.slice(2);

if (path === undefined) {
  process.on('message', (message) => process.send(ArrayBuffer.isView(message) ? message.at(-1) : message));
} else if (kind === 'stream') {
  for await (const { resource, message } of await subscribe(path, { device: openTestDevice() })) {
    assert.equal(new Uint32Array(resource.map()).at(-1), message.stamp);
  }
} else {
  const device = openTestDevice();
  const channel = await connect(path);

  // The import is given up before the answer, so that no hand-over finds the last one's, and each pays for its own end.
  const lastWord = (exported, size) => {
    const frame = device.importBuffer(exported);
    const word = new Uint32Array(frame.map(frame.size - size)).at(-1);
    frame.dispose();
    exported.dispose();
    return word;
  };
  for await (const { message, attachments } of channel) {
    await channel.send(attachments.length > 0 ? lastWord(attachments[0], message.mapped) : message);
  }
}
