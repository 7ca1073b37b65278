// node child.mjs FD DESCRIPTOR: prints the text in an inherited buffer, and turns it to upper case.
import { ExternalHandle, openDevice } from 'vkmem';

const descriptor = JSON.parse(process.argv[3]);
const handle = ExternalHandle.adopt(descriptor.handleType, Number(process.argv[2]));

const device = openDevice({ device: descriptor.deviceUUID });
const buffer = device.importBuffer({ handle, descriptor });
handle.dispose();

const text = Buffer.from(await buffer.read()).toString();
console.log(`The child reads: ${text}`);
await buffer.write(Buffer.from(text.toUpperCase()));
device.dispose();
