/** The stable `code` of a {@link VkmemError}. A later release may add codes. */
export type ErrorCode =
  /** The native addon cannot be loaded on this machine. */
  | 'ERR_ADDON_LOAD'
  /** There is no Vulkan loader, or the `library` given is none. */
  | 'ERR_NO_LOADER'
  /** The loader found no driver. */
  | 'ERR_NO_DRIVER'
  /** No physical device matches the options. */
  | 'ERR_NO_DEVICE'
  /** The device, the platform or the runtime lacks what was asked for. */
  | 'ERR_UNSUPPORTED'
  /** The request breaks a rule of the Vulkan specification: see {@link ValidationError}. */
  | 'ERR_VALIDATION'
  /** The object, or its owner, has been disposed. */
  | 'ERR_DISPOSED'
  /** The object belongs to another device. */
  | 'ERR_WRONG_DEVICE'
  /** The resource has no memory yet. */
  | 'ERR_NOT_BOUND'
  /** The host may not map this memory or resource. */
  | 'ERR_NOT_MAPPABLE'
  /** The memory or resource cannot be exported as that handle type. */
  | 'ERR_NOT_EXPORTABLE'
  /** The resource cannot be written or read. */
  | 'ERR_NOT_TRANSFERABLE'
  /** No memory type meets the requirements. */
  | 'ERR_NO_MEMORY_TYPE'
  /** Every suitable heap is full. */
  | 'ERR_OUT_OF_MEMORY'
  /** The allocation would exceed the heap's budget. */
  | 'ERR_OVER_BUDGET'
  /** The pool has no room and may not grow. */
  | 'ERR_POOL_FULL'
  /** The device has reached `maxMemoryAllocationCount`. */
  | 'ERR_TOO_MANY_ALLOCATIONS'
  /** The fd or Win32 handle is closed, or is no memory payload. */
  | 'ERR_INVALID_HANDLE'
  /** The process may open no more fds or handles. */
  | 'ERR_TOO_MANY_HANDLES'
  /** The descriptor is malformed or contradicts itself. */
  | 'ERR_INVALID_DESCRIPTOR'
  /** The descriptor does not fit this device, its payload or the call. */
  | 'ERR_IMPORT_MISMATCH'
  /** A descriptor, profile or stream has a version that this release does not know. */
  | 'ERR_UNKNOWN_VERSION'
  /** The target process is gone. */
  | 'ERR_NO_PROCESS'
  /** The operating system, or the check of a peer's user, refused access. */
  | 'ERR_ACCESS_DENIED'
  /** A live server, or a file that is no socket, has that name. */
  | 'ERR_ADDRESS_IN_USE'
  /** No server listens under that name. */
  | 'ERR_NO_SERVER'
  /** The channel ended before the operation finished. */
  | 'ERR_CHANNEL_CLOSED'
  /** A message exceeds the limit on size, depth or attachments. */
  | 'ERR_MESSAGE_TOO_LARGE'
  /** The peer sent something that is not the wire format. */
  | 'ERR_PROTOCOL'
  /** Any other failure of the operating system; the message names it. */
  | 'ERR_SYSTEM'
  /** The name of a `VkResult`: see {@link VulkanError}. */
  | `VK_${string}`;

/** How the Vulkan specification names a rule. */
export interface RuleIdentifier {
  /** The rule's identifier when vkmem first checked it, which no later release changes. */
  readonly vuid: string;
  /** Today's identifier, if the specification has given the rule another since. */
  readonly currentVuid?: string;
}

/** @internal */
export function showVuid({ vuid, currentVuid }: RuleIdentifier): string {
  return currentVuid === undefined ? vuid : `${vuid}, now ${currentVuid}`;
}

/** One broken rule of the Vulkan specification. */
export interface Violation extends RuleIdentifier {
  /** Where in the request the fault is, such as `pNext[1].deviceMask`. */
  readonly path: string;
  /** What is wrong there, and what to do. */
  readonly message: string;
}

/** Every failure other than an argument of the wrong type or range. */
export class VkmemError extends Error {
  /** The name of the class. */
  override name = 'VkmemError';
  /** Stable across releases, unlike the message. */
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** A request that was refused before the driver saw it. Its code is `ERR_VALIDATION`. */
export class ValidationError extends VkmemError {
  /** The name of the class. */
  override name = 'ValidationError';
  /** Every rule that the request breaks. */
  readonly violations: readonly Violation[];

  constructor(call: string, violations: readonly Violation[]) {
    const lines = violations.map((each) => `\n  ${each.path} ${each.message} (${showVuid(each)})`);
    super(
      'ERR_VALIDATION',
      `${call} breaks ${lines.length === 1 ? 'a rule' : `${lines.length} rules`}:${lines.join('')}`,
    );
    this.violations = violations;
  }
}

/** A Vulkan call that failed. Its code is the name of the `VkResult`, such as `VK_ERROR_DEVICE_LOST`. */
export class VulkanError extends VkmemError {
  /** The name of the class. */
  override name = 'VulkanError';
}

/** @internal */
export function throwIfViolated(call: string, violations: readonly Violation[] | undefined): void {
  if (violations !== undefined) throw new ValidationError(call, violations);
}

/** @internal */
export function wrongDeviceError(what: string): VkmemError {
  return new VkmemError('ERR_WRONG_DEVICE', `${what} belongs to another Device; export it there and import it here`);
}

/** @internal */
export function disposedError(what: string): VkmemError {
  return new VkmemError('ERR_DISPOSED', `This ${what} has been disposed, by itself or with its owner; make a new one`);
}
