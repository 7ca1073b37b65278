// Reads a shared buffer in turns that two semaphores give it. No message tells it when a frame is there.
import { Allocator, connect, openDevice } from 'vkmem';
import { openTestDevice } from '../../support/device.mjs';
import { TestDriver } from '../../support/test-driver.mjs';
import { assertPattern, BUFFER, pattern } from '../support/fixtures.mjs';

const [name, driver] = process.argv.slice(2);
const device = driver === 'real' ? openTestDevice() : openDevice({ library: new TestDriver().library });
const own = new Allocator(device).createBuffer(BUFFER);
const channel = await connect(name);

const { message, attachments, semaphores } = await channel.receive();
const frame = device.importBuffer(attachments[0]);
const [written, read] = semaphores.map((exported) => device.importSemaphore(exported));
for (const exported of [...attachments, ...semaphores]) exported.dispose();

for (let turn = 1; turn <= message.frames; turn++) {
  const value = written.timeline ? turn : undefined;
  const reading = frame.read({
    waitSemaphores: [{ semaphore: written, value }],
    signalSemaphores: [{ semaphore: read, value }],
  });
  // The device goes on with other transfers meanwhile.
  await own.write(pattern('own'));
  assertPattern(await own.read(), 'own');
  await channel.send('waiting');
  assertPattern(await reading, turn);
}
await channel.send('done');
await channel.receive();
device.dispose();
