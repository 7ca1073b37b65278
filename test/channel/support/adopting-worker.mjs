// Takes an export from the main thread in the way that the manual shows, and answers with the text that it holds.
import { parentPort } from 'node:worker_threads';
import { ExportedMemory, ExternalHandle } from 'vkmem';
import { openAnyDevice, textOf } from './memory.mjs';

parentPort.once('message', async ({ descriptor, value }) => {
  const exported = new ExportedMemory(ExternalHandle.adopt(descriptor.handleType, value), descriptor);
  const device = openAnyDevice();
  const text = await textOf(device, exported);
  device.dispose();
  parentPort.postMessage(text);
});
