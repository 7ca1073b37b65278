// Turns copies on the device into the queue's steps.
import { GENERAL, IGNORED } from '../queue/barriers.js';
import { STAGING_SIZE, type Staging } from '../queue/staging.js';
import type { Step } from '../queue/transfer-queue.js';
import { ASPECT, type Aspect, type Extent } from '../vk/aspects.js';
import { canCopyDirectly, packedRows, recordCopy, type End } from './copy-commands.js';
import type { Place } from './image/access.js';
import { boxesOf, volumeOf } from './image/boxes.js';
import type { DeviceResource } from './resource.js';

/** A box of texel blocks of one aspect, from one place to another. */
export interface Copy {
  readonly aspect: Aspect;
  readonly blocks: Extent;
  readonly from: Place;
  readonly to: Place;
}

const BYTE: Aspect = {
  mask: ASPECT.color,
  blockSize: 1,
  blockWidth: 1,
  blockHeight: 1,
  widthDivisor: 1,
  heightDivisor: 1,
};

/** A range of a buffer is one row of bytes. */
export function rangeCopy(
  source: DeviceResource,
  from: number,
  target: DeviceResource,
  to: number,
  size: number,
): Copy {
  const place = (holder: DeviceResource, offset: number) => ({
    holder,
    location: { offset, rowPitch: size, depthPitch: size },
  });
  return {
    aspect: BYTE,
    blocks: { width: size, height: 1, depth: 1 },
    from: place(source, from),
    to: place(target, to),
  };
}

/** One step for all that Vulkan can copy as it is, and for the rest one for each staging buffer's worth. */
export function* copySteps(copies: readonly Copy[]): Generator<Step> {
  const isDirect = ({ aspect, from, to }: Copy) => canCopyDirectly(aspect, from.location, to.location);
  const direct = copies.filter(isDirect);
  if (direct.length > 0) {
    yield step(direct, (slot) => {
      for (const { aspect, blocks, from, to } of direct)
        recordCopy(from.holder.device.native, slot, aspect, endOf(from), endOf(to), { x: 0, y: 0, z: 0, ...blocks });
    });
  }
  for (const copy of copies.filter((each) => !isDirect(each))) {
    const { aspect, blocks, from, to } = copy;
    const { native } = from.holder.device;
    for (const box of boxesOf(blocks, 0, volumeOf(blocks), Math.floor(STAGING_SIZE / aspect.blockSize))) {
      yield step([copy], (slot, staging) => {
        const between = { id: staging().id, location: packedRows(aspect, box) };
        recordCopy(native, slot, aspect, endOf(from), between, box);
        native.barrier(slot, between.id, IGNORED, IGNORED, GENERAL, GENERAL, 0);
        recordCopy(native, slot, aspect, between, endOf(to), box);
      });
    }
  }
}

function endOf({ holder, location }: Place): End {
  return { id: holder.id, location };
}

/** Puts the barriers of each VkBuffer and VkImage that the copies use around their commands, once. */
function step(copies: readonly Copy[], commands: Step['record']): Step {
  const holders = new Set(copies.flatMap(({ from, to }) => [from.holder, to.holder]));
  const distinct = [...new Map(Array.from(holders, (holder) => [holder.id, holder])).values()];
  const record = (slot: number, staging: () => Staging, index = 0) => {
    const holder = distinct[index];
    if (holder === undefined) commands(slot, staging);
    else holder.recordUse(slot, () => record(slot, staging, index + 1));
  };
  return { record, submitted: () => holders.forEach((holder) => holder.markSubmitted()) };
}
