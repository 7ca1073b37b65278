// Makes semaphores, new or from a handle.
import { boolean, options as readOptions } from '../base/arguments.js';
import { throwIfViolated, VkmemError } from '../base/errors.js';
import { explainFdLimit } from '../driver/fd-limit.js';
import type { LogicalDevice } from '../driver/logical-device.js';
import { readImportableSemaphore } from '../handles/exported-semaphore.js';
import { ExternalHandle } from '../handles/external-handle.js';
import { PLATFORM_SEMAPHORE_TYPES } from '../handles/handle-types.js';
import { checkSemaphoreHandle } from '../handles/inspect.js';
import { WINDOWS } from '../handles/native.js';
import { checkCreateSemaphore, checkImportSemaphore } from '../validate/check.js';
import { kindOf } from '../validate/rules/semaphore-handles.js';
import { semaphoreHandleTypes, type SemaphoreHandleType } from '../vk/generated/enums.js';
import type { Mask } from '../vk/names.js';
import { BinaryState } from './binary.js';
import type { SyncContext } from './context.js';
import { syncFileStatus } from './kernel-fences.js';
import { DeviceSemaphore, readTimelineValue } from './semaphore.js';
import type { SemaphoreState } from './state.js';
import { SyncFileState } from './sync-file.js';
import { TimelineState } from './timeline.js';

/** The options of `createSemaphore`. */
export interface SemaphoreOptions {
  /** Makes a timeline semaphore instead of a binary one. Default: false. */
  readonly timeline?: boolean;
  /** The value that a timeline semaphore starts with. Default: 0n. */
  readonly initialValue?: bigint | number;
  /** The handle types that it can be exported as; true means the platform's opaque type. Default: false. */
  readonly exportable?: boolean | Mask<SemaphoreHandleType>;
}

/** The options of `importSemaphore`. */
export interface ImportSemaphoreOptions {
  /** Whether the handle is of a timeline semaphore. Default: what the descriptor says; with none, only for a 'd3d12-fence'. */
  readonly timeline?: boolean;
}

type SemaphoreHandle = ExternalHandle<SemaphoreHandleType>;

/** @internal */
export function createSemaphore(context: SyncContext, options: unknown): DeviceSemaphore {
  const given = readOptions(options, 'options', ['timeline', 'initialValue', 'exportable']);
  const timeline = boolean(given.timeline, 'timeline', false);
  const { initialValue: start = 0n, exportable = false } = given;
  const initialValue = readTimelineValue(start, 'initialValue');
  const types = typeof exportable === 'boolean' ? PLATFORM_SEMAPHORE_TYPES.slice(0, Number(exportable)) : exportable;
  const exportTypes = semaphoreHandleTypes.parseMask(types, 'exportable');

  const { device } = context;
  device.checkLive();
  throwIfViolated('createSemaphore()', checkCreateSemaphore({ timeline, initialValue, exportTypes }, device.profile));
  if (!timeline && exportTypes !== 0) checkHasQueue(device);
  const id = device.native.createSemaphore(device.id, timeline, initialValue, exportTypes);
  return new DeviceSemaphore(new (timeline ? TimelineState : BinaryState)(context, id, exportTypes));
}

/** @internal */
export function importSemaphore(context: SyncContext, source: unknown, options: unknown): DeviceSemaphore {
  const { timeline: asked } = readOptions(options, 'options', ['timeline']);
  const { handle, descriptor } = ExternalHandle.is(source)
    ? { handle: source as ExternalHandle<SemaphoreHandleType>, descriptor: undefined }
    : readImportableSemaphore(source, 'exported');
  const timeline = boolean(asked, 'timeline', descriptor?.timeline ?? handle.type === 'd3d12-fence');

  const { device } = context;
  device.checkLive();
  const request = { handleType: handle.type, timeline, exporter: descriptor ?? {} };
  throwIfViolated('importSemaphore()', checkImportSemaphore(request, device.profile, WINDOWS ? 'win32' : 'fd'));
  // The rules have refused the handle types of memory.
  const own = handle.duplicate() as SemaphoreHandle;
  try {
    return new DeviceSemaphore(
      own.type === 'sync-fd' ? fromSyncFile(context, own) : fromReference(context, own, timeline),
    );
  } catch (error) {
    own.dispose();
    throw explainFdLimit(error, 'import the semaphore');
  }
}

function fromSyncFile(context: SyncContext, file: SemaphoreHandle): SemaphoreState {
  if (syncFileStatus(file.value) === undefined) {
    throw new VkmemError(
      'ERR_INVALID_HANDLE',
      "Cannot import the fd as 'sync-fd': it is no sync file; pass one that a driver or the kernel exported, or -1",
    );
  }
  // Where the driver can import it too, the queue's later work depends on it in Vulkan's own terms.
  const { device } = context;
  const importable = canImport(device, file.type, false) && device.handles.queue !== 0n;
  return new SyncFileState(context, importable ? importPayload(device, file, false) : undefined, file);
}

/** For the handle types that refer to the exporter's semaphore itself. */
function fromReference(context: SyncContext, handle: SemaphoreHandle, timeline: boolean): SemaphoreState {
  const { device } = context;
  // A binary semaphore would have to be given a fence's values with each submission.
  if (!canImport(device, handle.type, timeline) || (handle.type === 'd3d12-fence' && !timeline)) {
    throw cannotImport(device, handle.type, timeline);
  }
  checkSemaphoreHandle(handle);
  if (!timeline) checkHasQueue(device);
  const id = importPayload(device, handle, timeline);
  if (!timeline) return new BinaryState(context, id, 0, handle);
  handle.dispose();
  return new TimelineState(context, id, 0);
}

function importPayload(
  { native, id: device }: LogicalDevice,
  { type, value }: SemaphoreHandle,
  timeline: boolean,
): number {
  const id = native.createSemaphore(device, timeline, 0n, 0);
  try {
    native.importSemaphore(id, semaphoreHandleTypes.values[type], value);
    return id;
  } catch (error) {
    native.destroySemaphore(id);
    throw error;
  }
}

function canImport({ profile }: LogicalDevice, type: SemaphoreHandleType, timeline: boolean): boolean {
  return profile.semaphores?.[kindOf(timeline)][type]?.importable === true;
}

function cannotImport({ profile }: LogicalDevice, type: SemaphoreHandleType, timeline: boolean): VkmemError {
  return new VkmemError(
    'ERR_UNSUPPORTED',
    `vkmem cannot import '${type}' as a ${kindOf(timeline)} semaphore on ${profile.name}; ` +
      'see profile.semaphores for what the device has, or take turns through messages',
  );
}

function checkHasQueue({ handles }: LogicalDevice): void {
  if (handles.queue !== 0n) return;
  throw new VkmemError(
    'ERR_UNSUPPORTED',
    'Sharing a binary semaphore needs a queue, and the device was adopted without one; give adoptDevice() "queue" and "queueFamilyIndex"',
  );
}
