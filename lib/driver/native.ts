import { VkmemError, VulkanError } from '../base/errors.js';
import { Encoder, ENCODER_CAPACITY } from '../chain/encoder.js';
import { addonPart } from '../handles/addon.js';
import { systemError } from '../handles/native.js';
import type { ExternalMemoryProperties } from '../validate/capabilities.js';
import type { ModifierProperties } from '../validate/rules/image/modifier.js';
import type { Box } from '../vk/aspects.js';
import type { ImageInfo } from '../vk/create-info.js';
import { results as resultCodes } from '../vk/generated/enums.js';

/** The part of an image that one copy command names. */
export interface ImageBox extends Box {
  readonly aspect: number;
  readonly mipLevel: number;
  readonly arrayLayer: number;
}

interface ImageLimits extends ExternalMemoryProperties {
  readonly width: number;
  readonly height: number;
  readonly depth: number;
  readonly mipLevels: number;
  readonly arrayLayers: number;
  readonly samples: number;
}

interface Properties {
  readonly name: string;
  readonly type: number;
  readonly vendorID: number;
  readonly deviceID: number;
  readonly driverName: string;
  readonly driverInfo: string;
  readonly deviceUUID: Uint8Array;
  readonly driverUUID: Uint8Array;
  readonly maxMemoryAllocationCount: number;
  readonly maxMemoryAllocationSize: number;
  readonly bufferImageGranularity: number;
  readonly nonCoherentAtomSize: number;
  readonly minImportedHostPointerAlignment: number;
  readonly maxAddressAlignment: number;
}

interface MemoryProperties {
  readonly heaps: readonly { size: number; flags: number; budget: number; usage: number }[];
  readonly types: readonly { heapIndex: number; propertyFlags: number }[];
}

type CopyRows = (
  memory: number,
  offset: number,
  memoryPitch: number,
  bytes: Uint8Array,
  arrayPitch: number,
  rowSize: number,
  rowCount: number,
) => void;

/** The calls of native/vulkan/, by file. Objects are ids; a failure throws what {@link makeError} returns. */
export interface Native {
  createLog(): object;
  takeMessages(log: object): { severity: number; id: string; text: string }[];
  /** Gives the address of the library's vkGetInstanceProcAddr. */
  load(library: string): bigint;
  createInstance(find: bigint, layers: readonly string[], log: object | null): number;
  adoptInstance(find: bigint, handle: bigint): number;
  describeInstance(instance: number): { handle: bigint; apiVersion: number };
  /** The instance lives on while a device needs it. */
  releaseInstance(instance: number): void;
  createDevice(
    instance: number,
    group: readonly bigint[],
    family: number,
    extensions: readonly string[],
    features: readonly string[],
  ): number;
  adoptDevice(instance: number, handle: bigint, queue: bigint, family: number): number;
  describeDevice(device: number): { device: bigint; queue: bigint };
  closeDevice(device: number): void;

  physicalDevices(instance: number): bigint[];
  deviceGroups(instance: number): { members: bigint[]; subsetAllocation: boolean }[];
  extensions(instance: number, physical: bigint): string[];
  apiVersion(instance: number, physical: bigint): number;
  properties(
    instance: number,
    physical: bigint,
    withDriver: boolean,
    withHost: boolean,
    withAlignment: boolean,
  ): Properties;
  features(instance: number, physical: bigint, candidates: readonly string[]): string[];
  memoryProperties(instance: number, physical: bigint, withBudget: boolean): MemoryProperties;
  queueFamilyFlags(instance: number, physical: bigint): number[];
  bufferSupport(
    instance: number,
    physical: bigint,
    flags: number,
    usage: number,
    type: number,
  ): ExternalMemoryProperties;
  imageSupport(instance: number, physical: bigint, image: ImageInfo, type: number): ImageLimits | null;
  formatModifiers(instance: number, physical: bigint, format: number): ModifierProperties[];

  /** Allocates what the encoder wrote last. */
  allocate(device: number): number;
  free(memory: number): void;
  memoryHandle(memory: number): bigint;
  addressOf(bytes: Uint8Array): bigint;
  retain(memory: number, host: object): void;
  keepMapped(memory: number): void;
  /** The same, but gives 0 if the driver refuses, or maps pages that fault. */
  tryMap(memory: number): 0 | 1;
  freeWithSameMapping(memory: number): void;
  flush(memory: number, offset: number, size: number): void;
  invalidate(memory: number, offset: number, size: number): void;
  copyIn(memory: number, offset: number, bytes: Uint8Array): void;
  copyOut(memory: number, offset: number, bytes: Uint8Array): void;
  copyRowsIn: CopyRows;
  copyRowsOut: CopyRows;
  /** Leaves the view's id in {@link results}. Null where the runtime forbids external buffers. */
  openView(memory: number, offset: number, size: number): ArrayBuffer | null;
  closeView(view: number): void;
  exportHandle(memory: number, type: number): number;
  fdMemoryTypes(device: number, type: number, fd: number): number;
  win32MemoryTypes(device: number, type: number, handle: bigint): number;
  hostMemoryTypes(device: number, type: number, pointer: bigint): number;

  /** These four leave size, alignment, memoryTypeBits, prefers and requires dedicated in {@link results}. */
  createBuffer(device: number, size: number, usage: number, flags: number, handleTypes: number): number;
  createImage(device: number, image: ImageInfo): number;
  createImageWithModifiers(device: number, image: ImageInfo, modifiers: BigUint64Array): number;
  /** `plane` counts only for a disjoint image. */
  memoryRequirements(resource: number, plane: number): void;
  imageModifier(image: number): bigint;
  destroyResource(resource: number): void;
  resourceHandle(resource: number): bigint;
  bind(resource: number, memory: number, offset: number): void;
  bindPlanes(image: number, memories: readonly number[]): void;
  subresourceLayout(
    image: number,
    mipLevel: number,
    arrayLayer: number,
    aspect: number,
  ): { offset: number; rowPitch: number; depthPitch: number };

  semaphoreSupport(
    instance: number,
    physical: bigint,
    timeline: boolean,
    type: number,
  ): { exportable: boolean; importable: boolean; compatible: number };
  maxTimelineDifference(instance: number, physical: bigint): number;
  createSemaphore(device: number, timeline: boolean, initialValue: bigint, exportTypes: number): number;
  destroySemaphore(semaphore: number): void;
  importSemaphore(semaphore: number, type: number, handle: number): void;
  exportSemaphore(semaphore: number, type: number): number;
  semaphoreValue(timeline: number): bigint;
  signalSemaphore(timeline: number, value: bigint): void;
  submitSignal(binary: number): void;
  submitWait(binary: number): void;
  /** These two give the id of a wait, which `joinWait` has to end once `onEnd` has been called. */
  startTimelineWait(timeline: number, value: bigint, onEnd: () => void): number;
  startBinaryWait(binary: number, proxy: number, onEnd: () => void): number;
  keepWaitAlive(wait: number, keep: boolean): void;
  stopWait(wait: number): void;
  /** Gives a VkResult. */
  joinWait(wait: number): number;

  createCommandSlot(device: number): number;
  begin(slot: number): void;
  barrier(
    slot: number,
    resource: number,
    fromFamily: number,
    toFamily: number,
    fromLayout: number,
    toLayout: number,
    aspects: number,
  ): void;
  copyBuffer(slot: number, from: number, to: number, fromOffset: number, toOffset: number, size: number): void;
  copyBufferRows(
    slot: number,
    from: number,
    to: number,
    fromOffset: number,
    fromPitch: number,
    toOffset: number,
    toPitch: number,
    rowSize: number,
    rows: number,
  ): void;
  /** `rowLength` is in texels. */
  copyBufferImage(slot: number, from: number, to: number, box: ImageBox, bufferOffset: number, rowLength: number): void;
  copyImage(slot: number, from: number, to: number, fromBox: ImageBox, toBox: ImageBox): void;
  submit(slot: number, deviceMask: number): void;
  /** Ends a recording that will not be submitted. */
  abandon(slot: number): void;
  /** These two give a VkResult. */
  wait(slot: number): Promise<number>;
  waitBlocking(slot: number): number;
}

/** What the last call had to say beyond its return value. */
export const results = new Float64Array(5);

/** The same number, which V8 would otherwise keep in a box of its own in every object that it is stored in. */
export function wholeResult(index: number): number {
  return Math.trunc(results[index]!);
}

let loaded: { readonly native: Native; readonly encoder: Encoder } | undefined;

/** The addon's Vulkan calls, loaded on first use, and the encoder of the chain that `allocate` reads. */
export function vulkanAddon(): NonNullable<typeof loaded> {
  if (loaded === undefined) {
    const open = addonPart('vulkan') as (chain: ArrayBuffer, out: Float64Array, fail: typeof makeError) => Native;
    const chain = new ArrayBuffer(ENCODER_CAPACITY);
    // A copy, because V8 keeps an object that Node-API has filled as a hash table, and looks up every call in it.
    const native = { ...open(chain, results, makeError) };
    loaded = { native, encoder: new Encoder(chain, native.addressOf(new Uint8Array(chain))) };
  }
  return loaded;
}

const ADVICE: Readonly<Record<string, string>> = {
  VK_ERROR_OUT_OF_HOST_MEMORY: 'the driver is out of system memory; dispose what is no longer needed',
  VK_ERROR_OUT_OF_DEVICE_MEMORY: 'the device has no room for it; dispose what is no longer needed, or ask for less',
  VK_ERROR_TOO_MANY_OBJECTS: 'there are too many allocations or open handles; dispose some, or use a pool',
  VK_ERROR_DEVICE_LOST: 'dispose this device and open a new one',
  VK_ERROR_INVALID_EXTERNAL_HANDLE:
    'the driver does not accept the handle; pass one that it exported, with its own descriptor',
  VK_ERROR_LAYER_NOT_PRESENT:
    'install the Khronos validation layer (Debian: vulkan-validationlayers), or set VK_LAYER_PATH',
  VK_ERROR_MEMORY_MAP_FAILED: 'the process may be out of address space or mappings; unmap something',
};

export function vulkanError(call: string, result: number): VulkanError {
  const code = resultCodes.nameOf(result) ?? 'VK_ERROR_UNKNOWN';
  const advice = ADVICE[code];
  return new VulkanError(code, `${call} failed with ${code} (${result})${advice ? `: ${advice}` : ''}`);
}

/** `source` is a Failure::Source of native/vulkan/failure.h. */
function makeError(source: number, call: string, code: number): VkmemError {
  if (source === 0) return vulkanError(call, code);
  if (source === 1) return systemError(code, call);
  if (source === 3) return new VkmemError('ERR_SYSTEM', `${call}, in vkmem's addon or the driver; please report it`);
  return new VkmemError(
    'ERR_NO_LOADER',
    `Cannot load Vulkan 1.1 or later (${call}). Install a Vulkan loader and a driver: on Debian and Ubuntu, ` +
      '"apt-get install libvulkan1 mesa-vulkan-drivers"; on Windows, the driver of your GPU; or give the "library" option',
  );
}
