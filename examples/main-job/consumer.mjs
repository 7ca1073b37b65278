// The second process of `npm start`.
import { connect, openDevice } from 'vkmem';
import { sha256, timed } from './report.mjs';

const [name, deviceUUID] = process.argv.slice(2);
const device = openDevice({ device: deviceUUID });
const channel = await connect(name);

const { message, attachments } = await channel.receive();
const frame = await timed('consumer: import', () => device.importBuffer(attachments[0]));
attachments[0].dispose();

const bytes = await timed('consumer: read', () => frame.read(0, message.size));
const hash = sha256(bytes);
console.log(`consumer: ${bytes.length} bytes, SHA-256 ${hash}`);

for (let i = 0; i < bytes.length; i++) bytes[i] = 255 - bytes[i];
await timed('consumer: write', () => frame.write(bytes));
await channel.send({ sha256: hash });
device.dispose();
