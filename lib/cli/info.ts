import { listDevices, openDevice, VkmemError, type DeviceProfile, type ExternalSupport } from '../index.js';
import { EXIT, messageOf, parseCommandLine, print, printJson, type ExitCode } from './command.js';
import { modifierTable } from './modifiers.js';
import { noMatch, select } from './selector.js';
import { formatBytes, table } from './text.js';

export const help = `Usage: vkmem info [--device DEVICE] [--json]

Lists each device's heaps and memory types, the handle types that it can export and import for memory and
semaphores, and its DRM format modifiers.

  --device DEVICE  an index, a UUID or part of a name (default: all devices)
  --library PATH   the Vulkan loader or driver to use (default: the system's loader)
  --json           print the profiles as JSON, to be saved for "vkmem validate --profile"`;

export function run(args: string[]): ExitCode {
  const { values } = parseCommandLine(args, {
    device: { type: 'string' },
    library: { type: 'string' },
    json: { type: 'boolean' },
  });
  const profiles = listDevices({ library: values.library });
  if (profiles.length === 0) {
    throw new VkmemError('ERR_NO_DEVICE', 'No driver offers a device with Vulkan 1.1 or later; install a GPU driver');
  }
  const chosen = select(profiles, values.device);
  if (chosen.length === 0) throw new VkmemError('ERR_NO_DEVICE', noMatch(profiles, values.device));

  if (values.json) printJson(chosen.map(([, profile]) => profile));
  else print(chosen.flatMap(([index, profile]) => describe(index, profile, values.library)).slice(0, -1));
  return EXIT.fine;
}

function describe(index: number, profile: DeviceProfile, library: string | undefined): string[] {
  const { deviceGroup, features, limits } = profile;
  const about = [
    ['type', profile.type === 'cpu' ? 'cpu (a software device)' : profile.type],
    ['driver', profile.driver || 'not named'],
    ['Vulkan', profile.apiVersion],
    ['device UUID', profile.deviceUUID],
    ['driver UUID', profile.driverUUID],
    ...(deviceGroup.deviceUUIDs.length > 1 ? [['device group', list(deviceGroup.deviceUUIDs)]] : []),
    ['features', list(Object.entries(features).flatMap(([name, has]) => (has ? [name] : [])))],
  ];
  const heaps = profile.memoryHeaps.map(({ size, flags, tileMemory }, heap) => [
    String(heap),
    formatBytes(size),
    list(tileMemory ? [...flags, 'tile-memory'] : flags),
  ]);
  const types = profile.memoryTypes.map((type, i) => [String(i), String(type.heapIndex), list(type.propertyFlags)]);
  const handles = Object.entries(profile.handleTypes).map(([name, { buffer, image, linearImage }]) => [
    name,
    ...[buffer, image, linearImage ?? image].map(abilities),
  ]);
  const semaphores = Object.entries(profile.semaphores ?? {}).flatMap(([type, byHandle]) =>
    Object.entries(byHandle).map(([name, support]) => [type, name, abilities(support)]),
  );
  const tables = [
    about,
    [['heap', 'size', 'flags'], ...heaps],
    [['memory type', 'heap', 'properties'], ...types],
    [['handle type', 'buffer', 'optimal image', 'linear image'], ...(handles.length > 0 ? handles : [['none']])],
    ...(profile.handleTypes['dma-buf'] ? [modifiers(index, library)] : []),
    [['semaphore', 'handle type', 'support'], ...(semaphores.length > 0 ? semaphores : [['none']])],
    [['limit', 'value'], ...Object.entries(limits).map(([name, value]) => [name, String(value)])],
  ];
  return [`Device ${index}: ${profile.name}`, ...tables.flatMap((rows) => [...table(rows), ''])];
}

/** Only an open device can say. One that does not open is just what someone would run this command to learn about. */
function modifiers(index: number, library: string | undefined): string[][] {
  let device;
  try {
    device = openDevice({ device: index, library });
    return modifierTable(device);
  } catch (error) {
    return [['planes by modifier'], [`not known: ${messageOf(error)}`]];
  } finally {
    device?.dispose();
  }
}

function abilities({
  exportable = false,
  importable = false,
  dedicatedOnly,
}: Partial<Omit<ExternalSupport, 'compatibleHandleTypes'>>): string {
  const words = [exportable && 'export', importable && 'import'].filter((word) => word !== false);
  return words.length > 0 && dedicatedOnly ? `${list(words)} (dedicated only)` : list(words);
}

function list(words: readonly string[]): string {
  return words.length === 0 ? '-' : words.join(', ');
}
