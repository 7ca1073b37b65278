import { showVuid } from '../../base/errors.js';
import {
  rules,
  validateAllocateInfo,
  type AllocateFacts,
  type DeviceProfile,
  type ValidationResult,
} from '../../validate/index.js';
import { EXIT, parseCommandLine, print, printJson, UsageError, type ExitCode } from '../command.js';
import { nameOf, readJson, STANDARD_INPUT } from '../input/read.js';
import { noMatch, select } from '../selector.js';
import { counted, table } from '../text.js';
import { validateOnAnyDevice } from './any-device.js';
import { readFacts } from './facts.js';
import { readRequest } from './request.js';

export const help = `Usage: vkmem validate FILE [--profile FILE] [--device DEVICE] [--facts FILE] [--json]

Checks a VkMemoryAllocateInfo, written in JSON, against the rules of the Vulkan specification. Needs no GPU.

  FILE             such as {"allocationSize": "0x10000", "memoryTypeIndex": 0, "pNext": []}; - for standard input
  --profile FILE   the output of "vkmem info --json" (default: check only what holds on every device)
  --device DEVICE  which of its devices to check against: an index, a UUID or part of a name (default: each)
  --facts FILE     an import's descriptor, or { descriptor, payload, resource, allocationCount }
  --json           print { valid, devices, violations, warnings, unchecked }`;

/** `device` is null where no profile was given. */
type Verdict = ValidationResult & { readonly device: string | null };

export async function run(args: string[]): Promise<ExitCode> {
  const { values, positionals } = parseCommandLine(
    args,
    { profile: { type: 'string' }, device: { type: 'string' }, facts: { type: 'string' }, json: { type: 'boolean' } },
    ['FILE'],
  );
  const file = positionals[0]!;
  if ([file, values.profile, values.facts].filter((path) => path === STANDARD_INPUT).length > 1) {
    throw new UsageError('Only one of the files can come from standard input');
  }
  if (values.device !== undefined && values.profile === undefined) {
    throw new UsageError('--device chooses among the devices of --profile, which is missing');
  }

  const profiles = values.profile === undefined ? undefined : await loadProfiles(values.profile, values.device);
  const facts = values.facts === undefined ? {} : await loadFacts(values.facts);
  const verdicts = await readJson(file, (json): Verdict[] => {
    const info = readRequest(json);
    if (!profiles) return [{ device: null, ...validateOnAnyDevice(info, facts) }];
    return profiles.map((profile) => ({ device: profile.name, ...validateAllocateInfo(info, { ...facts, profile }) }));
  });

  const valid = verdicts.every(({ violations }) => violations.length === 0);
  if (values.json) {
    printJson({
      valid,
      devices: verdicts.flatMap(({ device }) => device ?? []),
      violations: verdicts.flatMap(({ device, violations }) => violations.map((each) => ({ ...each, device }))),
      warnings: verdicts.flatMap(({ device, warnings }) => warnings.map((each) => ({ ...each, device }))),
      unchecked: verdicts.flatMap(({ device, unchecked }) => unchecked.map((each) => ({ ...each, device }))),
    });
  } else {
    print(verdicts.flatMap((verdict) => ['', ...describe(nameOf(file), verdict)]).slice(1));
  }
  return valid ? EXIT.fine : EXIT.failed;
}

// Each file is first tried with an empty request, so that a fault in it is not laid at the door of another file.

async function loadProfiles(path: string, device: string | undefined): Promise<DeviceProfile[]> {
  const profiles = await readJson(path, (json) => {
    const list = [json].flat() as DeviceProfile[];
    if (list.length === 0) throw new RangeError('The list has no profile; save one with "vkmem info --json"');
    for (const profile of list) validateAllocateInfo({}, { profile });
    return list;
  });
  const chosen = select(profiles, device);
  if (chosen.length === 0) throw new UsageError(noMatch(profiles, device));
  return chosen.map(([, profile]) => profile);
}

function loadFacts(path: string): Promise<AllocateFacts> {
  return readJson(path, (json) => {
    const facts = readFacts(json);
    validateOnAnyDevice({}, facts);
    return facts;
  });
}

function describe(file: string, { device, violations, warnings, unchecked }: Verdict): string[] {
  const found = violations.length === 0 ? 'no violation found' : counted(violations.length, 'violation');
  const warned = warnings.length === 0 ? '' : `, ${counted(warnings.length, 'warning')}`;
  const open = unchecked.length === 0 ? '' : `, ${counted(unchecked.length, 'rule')} not checked`;
  const lines = [`${file}${device === null ? '' : ` on ${device}`}: ${found}${warned}${open}`];
  for (const each of violations) lines.push('', `  ${each.path} ${each.message}`, `    ${showVuid(each)}`);
  for (const { path, message, id } of warnings) lines.push('', `  Warning: ${path} ${message}`, `    ${id}`);
  for (const fact of new Set(unchecked.map(({ needs }) => needs))) {
    const lacking = rules.filter(({ vuid }) => unchecked.some((rule) => rule.vuid === vuid && rule.needs === fact));
    lines.push('', `Not checked without ${fact === 'profile' ? '--profile' : `${fact} in --facts`}:`);
    lines.push(...table(lacking.map(({ vuid, summary }) => [vuid, summary])));
  }
  return lines;
}
