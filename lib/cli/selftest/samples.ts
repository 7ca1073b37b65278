// The resources that the selftest shares. Each one here gets its cells in every memory type and handle type.
import type {
  Device,
  DeviceBuffer,
  DeviceImage,
  DeviceProfile,
  ExternalSupport,
  HandleType,
  Pool,
} from '../../index.js';

export type Resource = DeviceBuffer | DeviceImage;

export interface Sample {
  readonly resource: 'buffer' | 'image';
  /** How many bytes `write` takes. */
  readonly size: number;
  /** Undefined where the device says nothing of this handle type. */
  support(profile: DeviceProfile, handleType: HandleType): ExternalSupport | undefined;
  /** One with no memory, to learn its requirements from. */
  createUnbound(device: Device, handleType: HandleType): Resource;
  create(pool: Pool, placing: { readonly dedicated: boolean; readonly hostAccess: 'random' | 'none' }): Resource;
  /** Picks what `read` would give out of its mapped bytes. Left out where only the driver knows their layout. */
  fromMapped?(resource: Resource, mapped: Uint8Array): Uint8Array;
}

// An odd width, so that a wrong row pitch or a rounded size shows. The usages are those that profiles describe.
const [WIDTH, HEIGHT] = [333, 211];
const ROW_SIZE = WIDTH * 4;
const SIZE = ROW_SIZE * HEIGHT;
const BUFFER = { size: SIZE, usage: ['storage-buffer', 'transfer-src', 'transfer-dst'] } as const;
const IMAGE = {
  format: 'r8g8b8a8-unorm',
  extent: { width: WIDTH, height: HEIGHT },
  usage: ['sampled', 'transfer-src', 'transfer-dst'],
} as const;

function image(tiling: 'optimal' | 'linear', support: 'image' | 'linearImage'): Sample {
  return {
    resource: 'image',
    size: SIZE,
    support: (profile, handleType) => profile.handleTypes[handleType]?.[support],
    createUnbound: (device, handleType) => device.createImage({ ...IMAGE, tiling, handleTypes: [handleType] }),
    create: (pool, placing) => pool.createImage({ ...IMAGE, tiling, ...placing }),
  };
}

function packRows(resource: Resource, mapped: Uint8Array): Uint8Array {
  const { offset, rowPitch } = (resource as DeviceImage).subresourceLayout();
  const starts = Array.from({ length: HEIGHT }, (_, row) => offset + row * rowPitch);
  return Buffer.concat(starts.map((start) => mapped.subarray(start, start + ROW_SIZE)));
}

const samples = {
  buffer: {
    resource: 'buffer',
    size: SIZE,
    support: (profile, handleType) => profile.handleTypes[handleType]?.buffer,
    createUnbound: (device, handleType) => device.createBuffer({ ...BUFFER, handleTypes: [handleType] }),
    create: (pool, placing) => pool.createBuffer({ ...BUFFER, ...placing }),
    fromMapped: (_, mapped) => mapped,
  },
  image: image('optimal', 'image'),
  'linear image': { ...image('linear', 'linearImage'), fromMapped: packRows },
} satisfies Record<string, Sample>;

export type SampleName = keyof typeof samples;
export const SAMPLES: Readonly<Record<SampleName, Sample>> = samples;
