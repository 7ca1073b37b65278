// The scriptable Vulkan driver of test/driver/, for what real drivers here cannot show.
//
//   const driver = new TestDriver({ layout: 'amd-rx-6800-xt-radv', limits: { maxMemoryAllocationCount: 8 } });
//   const device = openDevice({ library: driver.library });
//   driver.fail({ command: 'vkAllocateMemory', nth: 2, result: 'VK_ERROR_OUT_OF_DEVICE_MEMORY' });
//   ...
//   driver.allocations.at(-1); // { allocationSize, memoryTypeIndex, pNext: [{ sType: 'Vk…', ...members }] }
//   device.dispose();
//   assert.deepEqual(driver.live, {});
//
// Every option and its default is in test/driver/profile.mjs. With none, it is a discrete GPU whose memory types are
// 0: device-local and unmappable, 1: host-coherent, 2: host-cached and not coherent. For a group of two:
// `{ devices: [{}, {}], group: 0, subsetAllocation: true }`. Misuse of Vulkan aborts the process with a message,
// unless `onMisuse` is 'record'. Drivers are independent of each other, cheap to make and need no disposal.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { encodeProfile, flatten, merge } from '../driver/profile.mjs';

export { HANDLE_TYPES, LAYOUTS } from '../driver/profile.mjs';

export const QUEUE_FAMILY_EXTERNAL = 0xfffffffe;
export const QUEUE_FAMILY_FOREIGN = 0xfffffffd;

const RESULTS = {
  VK_ERROR_OUT_OF_HOST_MEMORY: -1,
  VK_ERROR_OUT_OF_DEVICE_MEMORY: -2,
  VK_ERROR_INITIALIZATION_FAILED: -3,
  VK_ERROR_DEVICE_LOST: -4,
  VK_ERROR_MEMORY_MAP_FAILED: -5,
  VK_ERROR_INCOMPATIBLE_DRIVER: -9,
  VK_ERROR_TOO_MANY_OBJECTS: -10,
  VK_ERROR_FORMAT_NOT_SUPPORTED: -11,
  VK_ERROR_UNKNOWN: -13,
  VK_ERROR_INVALID_EXTERNAL_HANDLE: -1000072003,
  VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS: -1000257000,
};

const BUILD = process.env.VKMEM_TEST_BUILD ?? fileURLToPath(new URL('../../build', import.meta.url));
const FOLDER = resolve(BUILD, 'test-driver');
const LIBRARY = join(FOLDER, `vkmem_test_driver.${process.platform === 'win32' ? 'dll' : 'so'}`);

/** False where the Vulkan headers could not be had, so that the driver was not built: skip the test. */
export const hasTestDriver = existsSync(LIBRARY);

let native;

function control(verb, id = '', argument = '') {
  if (!native) {
    const module = { exports: {} };
    process.dlopen(module, LIBRARY);
    native = module.exports;
  }
  return JSON.parse(native(verb, String(id), argument), (_, value) => {
    if (value?.bigint) return BigInt(value.bigint);
    return value?.float ? Number(value.float) : value;
  });
}

/** This process's open fds or Win32 handles by kind; `memory` counts memfds or sections. */
export const openHandles = () => ({ memory: 0, ...control('openHandles') });

/** Whether an fd or NT handle is open here and is shared memory. */
export const isSharedMemory = (value) => control('isSharedMemory', '', String(value));

export class TestDriver {
  #options = {};

  /** In a worker, `new TestDriver(options, id)` joins the driver of that `id`, and shares its records. */
  constructor(options = {}, id = control('create')) {
    this.id = id;
    this.set(options);
  }

  /** The path for `openDevice` and `listDevices`. Reading it makes this the driver of the thread's next instance. */
  get library() {
    control('select', this.id);
    return LIBRARY;
  }

  /**
   * Variables that put the driver beneath the system's loader and layers, with this profile, in any program. In this
   * process, also read `library` before opening, so that the records come here.
   */
  get env() {
    const manifest = join(FOLDER, 'icd.json');
    return { VK_DRIVER_FILES: manifest, VK_ICD_FILENAMES: manifest, VKMEM_TEST_DRIVER: encodeProfile(this.#options) };
  }

  /** Changes options, even beneath an open device: a budget, say, or `buffer.requiresDedicated`. */
  set(changes) {
    this.#options = merge(this.#options, changes);
    control('configure', this.id, encodeProfile(this.#options));
  }

  /**
   * Fails the `nth` call from now of `command`, or of any command that returns a VkResult, and so on for `times` calls.
   * To sweep, raise `nth` until `failed` stays empty. VK_ERROR_DEVICE_LOST also loses the device.
   */
  fail({ command = '', nth = 1, times = 1, result = 'VK_ERROR_OUT_OF_HOST_MEMORY' } = {}) {
    const plan = { command, skip: nth - 1, times: Math.min(times, 2 ** 32), result: RESULTS[result] ?? result };
    control('fail', this.id, flatten(plan));
  }

  /** Cancels the failures still planned. */
  heal() {
    control('heal', this.id);
  }

  /** From now on, submitting and waiting give VK_ERROR_DEVICE_LOST. */
  loseDevice() {
    control('lose', this.id);
  }

  /** Empties the call counts and the logs. */
  forget() {
    control('forget', this.id);
  }

  /** Bytes allocated from a heap of one physical device. */
  heapUsage(heap, device = 0) {
    return control('heapUsage', this.id, flatten({ heap, device }));
  }

  /** Calls by command name. A command that was never called is absent. */
  get calls() {
    return control('calls', this.id);
  }

  /** How many of the calls could have failed. */
  get fallibleCalls() {
    return control('fallibleCalls', this.id);
  }

  /** Counts of instance, device, memory, mapping, buffer, image, commandPool, fence and submission; zeros are absent. */
  get live() {
    return control('live', this.id);
  }

  // Each log keeps its last 4,096 entries. Flags and enums are numbers; handles, pointers and addresses are bigints.

  /** What vkAllocateMemory was given, unless a planned failure came first. A name is a string or null. */
  get allocations() {
    return control('log', this.id, 'allocations');
  }

  /** `{ memory, handleType, handle }` for each fd or Win32 handle given out. */
  get exports() {
    return control('log', this.id, 'exports');
  }

  /** `{ buffer or image, srcQueueFamilyIndex, dstQueueFamilyIndex }`, and for images `oldLayout` and `newLayout`. */
  get barriers() {
    return control('log', this.id, 'barriers');
  }

  /** `{ memory, offset, size }`. */
  get flushes() {
    return control('log', this.id, 'flushes');
  }

  /** `{ memory, offset, size }`. */
  get invalidations() {
    return control('log', this.id, 'invalidations');
  }

  /** `{ physicalDevices, extensions, features }` for each device made. */
  get devices() {
    return control('log', this.id, 'devices');
  }

  /** The commands that failed by plan. */
  get failed() {
    return control('log', this.id, 'failed');
  }

  /** Messages, with `onMisuse: 'record'`. */
  get misuse() {
    return control('log', this.id, 'misuse');
  }
}
