// What the Android, QNX and Metal rules share: comparing the dedicated image with the platform's own.
import type { Link } from '../../chain/link.js';
import type { ImageInfo } from '../../vk/create-info.js';
import type { DeviceCapabilities } from '../capabilities.js';
import type { Facts } from '../gather.js';
import type { Payload } from '../read-facts.js';
import { needs, violation, type Finding, type Importing } from '../rule.js';
import { showFormat } from '../show.js';

type ImageCheck = (link: Link, image: ImageInfo, payload: Payload) => Finding;

/** Makes a rule that applies if there is a dedicated image, and needs its create info. */
export function ofImage(check: ImageCheck) {
  return ({ dedicatedInfo }: Importing, _: DeviceCapabilities, facts: Facts): Finding => {
    if (dedicatedInfo?.image === undefined) return;
    const image = facts.resource(dedicatedInfo.image)?.createInfo;
    return image?.kind === 'image' ? check(dedicatedInfo, image, facts.payload) : needs('resource.createInfo');
  };
}

export const hasPayloadFormat = ofImage((link, { format }, payload) => {
  if (format === 0) return;
  if (payload.format === undefined) return needs('payload.format');
  if (format !== payload.format) {
    const problem = `has the format ${showFormat(format)}, but the payload's is ${showFormat(payload.format)}`;
    return violation(link, 'image', `${problem}; create it with that, or with an external format`);
  }
});

export function hasPayloadShape(measures: readonly ('width' | 'height' | 'layers' | 'mipLevels')[]) {
  return ofImage((link, { extent, arrayLayers, mipLevels }, payload) => {
    const image = { width: extent.width, height: extent.height, layers: arrayLayers, mipLevels };
    const wrong = measures.filter((name) => (payload[name] ?? image[name]) !== image[name]);
    if (wrong.length > 0) {
      const problem = wrong.map((name) => `${name} ${image[name]} where the payload has ${payload[name]}`).join(', ');
      return violation(link, 'image', `has ${problem}; create it to match`);
    }
    const missing = measures.find((name) => payload[name] === undefined);
    if (missing !== undefined) return needs(`payload.${missing}`);
  });
}
