import { showVuid } from '../../base/errors.js';
import {
  rules,
  validateAllocateInfo,
  type AllocateFacts,
  type DeviceProfile,
  type ValidationResult,
} from '../../validate/index.js';
import { EXIT, parseCommandLine, print, printJson, UsageError, type ExitCode } from '../command.js';
import { nameOf, readJson, readText, STANDARD_INPUT } from '../input/read.js';
import { noMatch, select } from '../selector.js';
import { counted, table } from '../text.js';
import { validateOnAnyDevice } from './any-device.js';
import { readCalls, type Call } from './capture.js';
import { readFacts } from './facts.js';
import { readRequest } from './request.js';

export const help = `Usage: vkmem validate FILE [--profile FILE] [--device DEVICE] [--facts FILE] [--json]

Checks a VkMemoryAllocateInfo against the rules of the Vulkan specification. Needs no GPU.

  FILE             such as {"allocationSize": "0x10000", "memoryTypeIndex": 0, "pNext": []}, or calls that
                   gfxreconstruct or api_dump captured; - for standard input
  --profile FILE   the output of "vkmem info --json" (default: check only what holds on every device)
  --device DEVICE  which of its devices to check against: an index, a UUID or part of a name (default: each)
  --facts FILE     an import's descriptor, or { descriptor, payload, resource, allocationCount }
  --json           print { valid, devices, violations, warnings, unchecked }`;

/** `device` is null where no profile was given, and `call` says where a capture has the request. */
type Verdict = Required<ValidationResult> & { readonly device: string | null; readonly call: string | undefined };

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
  const calls = await readText(file, (text) => readCalls(text).map((call) => judge(call, profiles, facts)));
  const verdicts = calls.flat();

  const valid = verdicts.every(({ violations }) => violations.length === 0);
  if (values.json) {
    const all = (list: keyof ValidationResult) =>
      verdicts.flatMap((verdict) =>
        verdict[list].map((each) => ({ ...each, device: verdict.device, call: verdict.call })),
      );
    const devices = profiles?.map(({ name }) => name) ?? [];
    printJson({
      valid,
      devices,
      violations: all('violations'),
      warnings: all('warnings'),
      unchecked: all('unchecked'),
    });
  } else {
    const sections =
      calls.length === 1
        ? verdicts.map((verdict) => describe(nameOf(file), verdict))
        : describeMany(nameOf(file), calls);
    print(sections.flatMap((lines) => ['', ...lines]).slice(1));
  }
  return valid ? EXIT.fine : EXIT.failed;
}

function judge({ where: call, info }: Call, profiles: DeviceProfile[] | undefined, facts: AllocateFacts): Verdict[] {
  try {
    const request = readRequest(info);
    if (!profiles) return [{ device: null, call, ...validateOnAnyDevice(request, facts) }];
    return profiles.map((profile) => ({
      device: profile.name,
      call,
      ...validateAllocateInfo(request, { ...facts, profile }),
    }));
  } catch (error) {
    if (call !== undefined && error instanceof Error) error.message = `${call}: ${error.message}`;
    throw error;
  }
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

/** Of many calls, only those with something to report are shown. */
function describeMany(file: string, calls: readonly Verdict[][]): string[][] {
  const verdicts = calls.flat();
  const notable = verdicts.filter(({ violations, warnings }) => violations.length + warnings.length > 0);
  const broken = calls.filter((call) => call.some(({ violations }) => violations.length > 0)).length;
  const open = new Set(verdicts.flatMap(({ unchecked }) => unchecked.map(({ vuid }) => vuid))).size;
  const summary = `${file}: ${counted(calls.length, 'call')}, ${broken === 0 ? 'no violation found' : `${broken} with violations`}`;
  return [
    ...notable.map((verdict) => describe(file, { ...verdict, unchecked: [] })),
    [open === 0 ? summary : `${summary}, ${counted(open, 'rule')} not checked (--json lists them)`],
  ];
}

function describe(file: string, { device, call, violations, warnings, unchecked }: Verdict): string[] {
  const found = violations.length === 0 ? 'no violation found' : counted(violations.length, 'violation');
  const warned = warnings.length === 0 ? '' : `, ${counted(warnings.length, 'warning')}`;
  const open = unchecked.length === 0 ? '' : `, ${counted(unchecked.length, 'rule')} not checked`;
  const lines = [
    `${file}${call === undefined ? '' : `, ${call}`}${device === null ? '' : ` on ${device}`}: ${found}${warned}${open}`,
  ];
  for (const each of violations) lines.push('', `  ${each.path} ${each.message}`, `    ${showVuid(each)}`);
  for (const { path, message, id } of warnings) lines.push('', `  Warning: ${path} ${message}`, `    ${id}`);
  for (const fact of new Set(unchecked.map(({ needs }) => needs))) {
    const lacking = rules.filter(({ vuid }) => unchecked.some((rule) => rule.vuid === vuid && rule.needs === fact));
    lines.push('', `Not checked without ${fact === 'profile' ? '--profile' : `${fact} in --facts`}:`);
    lines.push(...table(lacking.map((rule) => [showVuid(rule), rule.summary])));
  }
  return lines;
}
