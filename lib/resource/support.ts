// Refuses resources that the device cannot make, in words that say what it can.
import { outOfRange } from '../base/arguments.js';
import { bitsOf } from '../base/bits.js';
import { VkmemError } from '../base/errors.js';
import type { LogicalDevice } from '../driver/logical-device.js';
import type { CreateInfo } from '../vk/create-info.js';
import { externalFeatures, handleTypes } from '../vk/generated/enums.js';
import type { Names } from '../vk/names.js';

const { exportable, importable } = externalFeatures.values;

export function usableBits<Name extends string>(names: Names<Name>, usable: Partial<Record<Name, boolean>>): number {
  return names.parseMask(
    names.all.filter((name) => usable[name]),
    'flags',
  );
}

/** `bits` need a feature or an extension that vkmem did not enable. The owner of an adopted device may have. */
export function throwIfNotEnabled<Name extends string>(
  device: LogicalDevice,
  names: Names<Name>,
  member: string,
  bits: number,
): void {
  if (names.unknownBits(bits) !== 0) throw outOfRange('only known bits', member, names.show(bits));
  if (bits === 0 || device.adopted) return;
  throw new VkmemError(
    'ERR_UNSUPPORTED',
    `${member} has ${names.show(bits)}, whose feature or extension is not enabled; ask for it in openDevice({ features }), ` +
      'or use adoptDevice() on a device that has it',
  );
}

export function checkHandleTypes(device: LogicalDevice, info: CreateInfo): void {
  const asked = info.handleTypes;
  const supports = bitsOf(asked).map((type) => ({ type, ...device.externalProperties(info, type) }));
  // A type that is missing is compatible with none, so it has to be named before any combination is blamed.
  const missing = supports.find(({ features }) => (features & (exportable | importable)) === 0);
  if (missing !== undefined) {
    const can = (feature: number) => handleTypes.show(device.handleTypesWith(info, feature));
    throw new VkmemError(
      'ERR_NOT_EXPORTABLE',
      `${device.profile.name} cannot share this ${info.kind} as ${handleTypes.show(missing.type)}; ` +
        `it can export ${can(exportable)} and import ${can(importable)}`,
    );
  }
  for (const { type, compatible } of supports) {
    if ((asked & ~(compatible | type)) !== 0) {
      throw new VkmemError(
        'ERR_NOT_EXPORTABLE',
        `One ${info.kind} cannot have all of ${handleTypes.show(asked)}: ${handleTypes.show(type)} goes only with ${handleTypes.show(compatible)}`,
      );
    }
  }
}
