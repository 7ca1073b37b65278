// Creating an image with a DRM format modifier.
import { aspectsOf, subsamplingOf } from '../../../vk/aspects.js';
import type { ImageInfo } from '../../../vk/create-info.js';
import { showModifier } from '../../../vk/drm.js';
import { imageFlags } from '../../../vk/generated/enums.js';
import { rule, type Finding, type Rule } from '../../rule.js';
import { showFormat } from '../../show.js';

/** `VkDrmFormatModifierPropertiesEXT`. */
export interface ModifierProperties {
  readonly modifier: bigint;
  readonly planeCount: number;
  readonly features: number;
}

type ImageRule<Facts> = Rule<ImageInfo, Facts, undefined>;

const FEATURE_DISJOINT = 0x400000;
const { disjoint: DISJOINT, 'mutable-format': MUTABLE_FORMAT } = imageFlags.values;

function isWholeChroma(length: 'width' | 'height') {
  return ({ format, extent }: ImageInfo): Finding => {
    if (extent[length] % subsamplingOf(format)[length] === 0) return;
    const problem = `is ${extent[length]}, but ${showFormat(format)} has one chroma sample for every two texels`;
    return { path: length, message: `${problem}; give an even number, such as the frame's coded ${length}` };
  };
}

/** What holds whichever modifier the image has. */
export const modifierImageRules: readonly ImageRule<undefined>[] = [
  rule('VUID-VkImageCreateInfo-format-04712', 'A 4:2:2 or 4:2:0 image has an even width', isWholeChroma('width')),
  rule('VUID-VkImageCreateInfo-format-04713', 'A 4:2:0 image has an even height', isWholeChroma('height')),
  rule('VUID-VkImageCreateInfo-tiling-02353', 'An image with a modifier has one format', ({ flags }) => {
    if ((flags & MUTABLE_FORMAT) === 0) return;
    const problem = "has 'mutable-format', which with a modifier needs a list of view formats that vkmem does not give";
    return { path: 'flags', message: `${problem}; drop the flag` };
  }),
];

export const planeCountRule: ImageRule<Omit<ModifierProperties, 'features'>> = rule(
  'VUID-VkImageDrmFormatModifierExplicitCreateInfoEXT-drmFormatModifierPlaneCount-02265',
  'The image has as many planes as its format and modifier',
  ({ drm }, { modifier, planeCount }) => {
    const { fourcc, planes } = drm!;
    if (planes.length === planeCount) return;
    const problem = `has ${planes.length}, but '${fourcc}' with the modifier ${showModifier(modifier)} has ${planeCount}`;
    return { path: 'planes', message: `${problem}; pass every plane that the producer gave, and no other` };
  },
);

function inOneDmaBuf(problem: string): Finding {
  return { path: 'planes', message: `lie in several dma-bufs, ${problem}; have the producer put them in one` };
}

export const disjointRules: readonly ImageRule<ModifierProperties>[] = [
  rule('VUID-VkImageCreateInfo-format-01577', 'Only a format of several planes is disjoint', ({ format, flags }) => {
    if (flags & DISJOINT && aspectsOf(format).length === 1)
      return inOneDmaBuf(`which ${showFormat(format)}, a format of one plane, cannot`);
  }),
  rule(
    'VUID-VkImageCreateInfo-imageCreateFormatFeatures-02260',
    'A disjoint image has a format and a modifier that allow it',
    ({ format, flags }, { modifier, features }) => {
      if (flags & DISJOINT && aspectsOf(format).length > 1 && (features & FEATURE_DISJOINT) === 0)
        return inOneDmaBuf(`which the device does not allow for ${showFormat(format)} with ${showModifier(modifier)}`);
    },
  ),
];

export const modifierRules = [...modifierImageRules, planeCountRule, ...disjointRules];
