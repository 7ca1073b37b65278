// Refuses resources that the device cannot make, in words that say what it can.
import { outOfRange } from '../base/arguments.js';
import { bitsOf } from '../base/bits.js';
import { VkmemError } from '../base/errors.js';
import type { LogicalDevice } from '../driver/logical-device.js';
import type { CreateInfo } from '../vk/create-info.js';
import { externalFeatures, handleTypes } from '../vk/generated/enums.js';
import type { Names } from '../vk/names.js';
import type { DeviceFeatures } from '../vk/profile.js';

const { exportable, importable } = externalFeatures.values;

/** The usages and create flags that `openDevice` can turn on. */
const FEATURE_OF: Readonly<Partial<Record<string, keyof DeviceFeatures>>> = {
  'device-address-capture-replay': 'bufferDeviceAddressCaptureReplay',
  'shader-device-address': 'bufferDeviceAddress',
  'sparse-binding': 'sparseBinding',
  protected: 'protectedMemory',
};

/** Each of `bits` needs a feature or an extension. Which of those an adopted device has, only its owner knows. */
export function throwIfNotEnabled<Name extends string>(
  device: LogicalDevice,
  names: Names<Name>,
  member: string,
  bits: number,
): void {
  if (bits === 0) return;
  if (names.unknownBits(bits) !== 0) throw outOfRange('only known bits', member, names.show(bits));
  if (device.adopted) return;
  for (const name of names.namesOf(bits)) {
    const feature = FEATURE_OF[name];
    if (feature !== undefined && device.profile.features[feature]) continue;
    const advice =
      feature === undefined
        ? 'openDevice() cannot turn it on, so drop it, or use adoptDevice() on a device that has it'
        : `open the device with features: { ${feature}: true }`;
    throw new VkmemError(
      'ERR_UNSUPPORTED',
      `${member} has ['${name}'], whose feature or extension is not enabled; ${advice}`,
    );
  }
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
