import { matchesDevice, type DeviceProfile } from '../vk/profile.js';

/** The value of `--device` as `openDevice` takes it. No machine has 100 devices, so 4090 is part of a name. */
export function parseSelector(text: string | undefined): number | string | undefined {
  return text !== undefined && /^\d\d?$/.test(text) ? Number(text) : text;
}

/** The profiles that `--device` selects, each with its index in the list. Without the option, all of them. */
export function select(profiles: readonly DeviceProfile[], text: string | undefined): [number, DeviceProfile][] {
  return [...profiles.entries()].filter(([index, profile]) => matchesDevice(profile, index, parseSelector(text)));
}

export function noMatch(profiles: readonly DeviceProfile[], text: string | undefined): string {
  const known = profiles.map(({ name }, index) => `\n  ${index}: ${name}`);
  return `No device matches '${text}'; choose one of these:${known.join('')}`;
}
