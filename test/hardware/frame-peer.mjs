// node frame-peer.mjs SERVER: imports each image that arrives, in both ways, and answers with what it found.
import { createHash } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { connect } from 'vkmem';
import { openTestDevice } from '../support/device.mjs';

/** An image's layout and texels, as JSON can hold them. */
export async function describeFrame(image) {
  const dmaBuf = image.exportDmaBuf();
  dmaBuf.dispose();
  const { fourcc, width, height, modifier } = dmaBuf;
  const planes = dmaBuf.planes.map(({ offset, stride, size }) => ({ offset, stride, size }));
  const texels = createHash('sha256')
    .update(await image.read())
    .digest('hex');
  return { fourcc, width, height, modifier: String(modifier), planes, texels };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const device = openTestDevice();
  const channel = await connect(process.argv[2]);
  for await (const { attachments } of channel) {
    const described = device.importImage(attachments[0]);
    const dmaBuf = described.exportDmaBuf();
    const foreign = device.importDmaBuf(dmaBuf);
    await channel.send([await describeFrame(described), await describeFrame(foreign)]);
    for (const each of [foreign, dmaBuf, described, ...attachments]) each.dispose();
  }
}
