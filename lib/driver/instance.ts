import { resolve } from 'node:path';
import { boolean, outOfRange, string, wrongType } from '../base/arguments.js';
import { VkmemError } from '../base/errors.js';
import { explainFdLimit } from './fd-limit.js';
import { vulkanAddon, type Native } from './native.js';

/** A warning or an error from the loader, a layer or the driver. */
export interface DriverMessage {
  /** How serious it is. */
  readonly severity: 'warning' | 'error';
  /** The validation layer puts the VUID here. May be empty. */
  readonly id: string;
  /** The message as it was given. */
  readonly text: string;
}

/** How to reach Vulkan. The loader's own environment variables, such as `VK_DRIVER_FILES`, work as usual. */
export interface InstanceOptions {
  /** The path of a Vulkan loader, or of a driver to use with no loader. Default: the system's loader. */
  readonly library?: string;
  /** Enables the Khronos validation layer, which must be installed. Default: false. */
  readonly validationLayer?: boolean;
  /** Gets each warning and error, in a microtask after the call that caused it. Default: layers print their own. */
  readonly onMessage?: (message: DriverMessage) => void;
}

export const INSTANCE_KEYS = ['library', 'validationLayer', 'onMessage'] as const;

export interface Instance {
  readonly native: Native;
  readonly id: number;
  readonly handle: bigint;
  /** The address of vkGetInstanceProcAddr. */
  readonly find: bigint;
  /** The highest version that may be used on any of its devices. */
  readonly apiVersion: number;
}

const SYSTEM_LOADERS: Partial<Record<NodeJS.Platform, string>> = {
  win32: 'vulkan-1.dll',
  darwin: 'libvulkan.1.dylib',
  android: 'libvulkan.so',
};
const ERROR_SEVERITY = 0x1000;

/** The address of a library's vkGetInstanceProcAddr. */
export function loadLibrary(library: unknown): bigint {
  const name =
    library === undefined ? (SYSTEM_LOADERS[process.platform] ?? 'libvulkan.so.1') : string(library, 'library');
  if (name === '' || name.includes('\0')) throw outOfRange('a file name', 'library', name);
  try {
    return vulkanAddon().native.load(/[\\/]/.test(name) ? resolve(name) : name);
  } catch (error) {
    throw explainFdLimit(error, 'load Vulkan');
  }
}

/** The caller releases the result. */
export function openInstance(given: Readonly<Partial<Record<(typeof INSTANCE_KEYS)[number], unknown>>>): Instance {
  const { library, validationLayer, onMessage } = given;
  const layers = boolean(validationLayer, 'validationLayer', false) ? ['VK_LAYER_KHRONOS_validation'] : [];
  if (onMessage !== undefined && typeof onMessage !== 'function') throw wrongType('a function', 'onMessage', onMessage);

  const find = loadLibrary(library);
  let { native } = vulkanAddon();
  const log = onMessage === undefined ? null : native.createLog();
  if (log !== null) native = reporting(native, log, onMessage as (message: DriverMessage) => void);
  const id = explainingNoDriver('VK_ERROR_INCOMPATIBLE_DRIVER', () => native.createInstance(find, layers, log));
  return { native, id, find, ...native.describeInstance(id) };
}

/** Loaders say that there is no driver through `code`, which names something else. */
export function explainingNoDriver<Result>(code: string, call: () => Result): Result {
  try {
    return call();
  } catch (cause) {
    throw explainFdLimit(
      cause instanceof VkmemError && cause.code === code ? noDriver({ cause }) : cause,
      'look for drivers',
    );
  }
}

export function noDriver(options?: ErrorOptions): VkmemError {
  return new VkmemError(
    'ERR_NO_DRIVER',
    'No driver offers a Vulkan 1.1 device. Install the driver of your GPU, or a software one (Debian and Ubuntu: ' +
      '"apt-get install mesa-vulkan-drivers"), and check VK_DRIVER_FILES and VK_ICD_FILENAMES if they are set',
    options,
  );
}

/** The same calls, each followed by a look at the log. Never in mid-call: the listener may throw or dispose things. */
function reporting(native: Native, log: object, onMessage: (message: DriverMessage) => void): Native {
  let scheduled = false;
  const deliver = () => {
    scheduled = false;
    for (const { severity, id, text } of native.takeMessages(log)) {
      try {
        onMessage({ severity: severity === ERROR_SEVERITY ? 'error' : 'warning', id, text });
      } catch (error) {
        // Uncaught, as from any listener, but without losing the messages after it.
        queueMicrotask(() => {
          throw error;
        });
      }
    }
  };
  const calls = Object.entries(native) as [string, (...parameters: unknown[]) => unknown][];
  const wrapped = calls.map(([name, call]) => [
    name,
    (...parameters: unknown[]) => {
      if (!scheduled) queueMicrotask(deliver);
      scheduled = true;
      return call(...parameters);
    },
  ]);
  return Object.fromEntries(wrapped) as Native;
}
