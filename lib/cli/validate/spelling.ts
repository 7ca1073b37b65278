// Turns one value, spelt as in C or in a log, into what the library takes. What is not a string passes through for
// the library to judge.
import { options, outOfRange, show, uint64, unknownName } from '../../base/arguments.js';
import * as enums from '../../vk/generated/enums.js';
import { Names } from '../../vk/names.js';
import { translate } from '../../vk/other-names.js';

export type Spelling = (value: unknown, path: string) => unknown;

/** A table of names, and how the registry's spelling of one is made from it. */
interface Vocabulary {
  readonly names: Names<string>;
  /** Matches that spelling in kebab case; the first group is the name. */
  readonly pattern: RegExp;
}

function vocabulary(
  names: Names<string>,
  prefix: string,
  vendor = '(-(khr|ext|nv|amd|amdx|qcom|huawei|img|arm))?',
): Vocabulary {
  return { names, pattern: new RegExp(`^(?:vk-${prefix}-)?(.*?)(-bit)?${vendor}$`, 's') };
}

const HANDLE_TYPE = 'external-memory-handle-type';

export const VOCABULARIES = {
  // The NV handle types have the same names and other values, so here the suffix matters.
  handleType: vocabulary(
    enums.handleTypes,
    HANDLE_TYPE,
    '(-(khr|ext|android|fuchsia|qnx|ohos)|(?<=address(-bit)?)-nv)?',
  ),
  handleTypeNV: vocabulary(enums.handleTypesNV, HANDLE_TYPE, '(-nv)?'),
  allocateFlag: vocabulary(enums.allocateFlags, 'memory-allocate'),
  metalObjectType: vocabulary(enums.metalObjectTypes, 'export-metal-object-type'),
  bufferUsage: vocabulary(enums.bufferUsages, 'buffer-usage'),
  bufferFlag: vocabulary(enums.bufferFlags, 'buffer-create'),
  imageUsage: vocabulary(enums.imageUsages, 'image-usage'),
  imageFlag: vocabulary(enums.imageFlags, 'image-create'),
  imageType: vocabulary(enums.imageTypes, 'image-type'),
  tiling: vocabulary(enums.imageTilings, 'image-tiling'),
  format: vocabulary(enums.formats, 'format'),
  samples: vocabulary(
    new Names('sample count', Object.fromEntries([1, 2, 4, 8, 16, 32, 64].map((count) => [count, count]))),
    'sample-count',
  ),
  access: vocabulary(
    new Names('access right', {
      'generic-read': 0x80000000,
      'generic-write': 0x40000000,
      'generic-all': 0x10000000,
      'dxgi-shared-resource-read': 0x80000000,
      'dxgi-shared-resource-write': 0x1,
    }),
    '',
    '',
  ),
} as const;

/** A leading zero is refused: C would read the number as octal, and Windows prints hexadecimal pointers that way. */
const INTEGER = /^(0x[\da-f]+|0b[01]+|[1-9]\d*|0+)(u?l{0,2}|l{1,2}u)$/i;
const NULL = /^(null|nullptr|nil|vk_null_handle)$/i;
const FLOAT = /^(-?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)f?$/i;
/** No value is longer than a mask of every flag, and the patterns below are not linear. */
const LONGEST_VALUE = 4096;

/** Logs give a value twice, as in `VK_…_BIT (1)`. Gives both parts, or else the whole. */
function readings(text: string, path: string): string[] {
  if (text.length > LONGEST_VALUE) throw outOfRange(`at most ${LONGEST_VALUE} characters`, path, text);
  const [, outside = text, inside] = /^([^()]*)\(([^()]*)\)\s*$/.exec(text) ?? [];
  return (inside === undefined ? [outside] : outside.trim() === '' ? [inside] : [outside, inside]).map((part) =>
    part.trim(),
  );
}

/** The one value that all readings of `text` have. */
export function agreed<Value>(text: string, path: string, read: (part: string) => Value): Value {
  const [first, ...others] = readings(text, path).map(read);
  if (others.some((other) => other !== first))
    throw new RangeError(`${path} is ${show(text)}, whose two parts disagree`);
  return first as Value;
}

export function parseInteger(term: string): bigint | undefined {
  const digits = INTEGER.exec(term)?.[1];
  return digits === undefined ? undefined : BigInt(digits);
}

function termValue(term: string, path: string, known?: Vocabulary): bigint {
  const number = parseInteger(term);
  if (number !== undefined) return number;
  if (!known) throw outOfRange('a whole number, in plain decimal or starting with 0x,', path, term);
  const { names, pattern } = known;
  const name = pattern.exec(term.toLowerCase().replaceAll('_', '-'))?.[1] ?? term;
  if (!Object.hasOwn(names.values, name)) throw unknownName('name', path, term, names.all, translate(term, names.all));
  return BigInt(names.parse(name, path));
}

function narrow(value: bigint): number | bigint {
  return value > Number.MAX_SAFE_INTEGER ? value : Number(value);
}

/** A number, or one name of `known`. */
export function single(known?: Vocabulary): Spelling {
  return (value, path) =>
    typeof value === 'string' ? narrow(agreed(value, path, (term) => termValue(term, path, known))) : value;
}

/** Names and numbers, joined by `|` or in an array. */
export function mask(known?: Vocabulary): Spelling {
  const bitsOf = (item: unknown, path: string): bigint => {
    if (typeof item !== 'string') return unsigned(item, path);
    return agreed(item, path, (terms) =>
      terms.split('|').reduce((bits, term) => bits | termValue(term.trim(), path, known), 0n),
    );
  };
  return (value, path) => narrow([value].flat().reduce<bigint>((bits, item) => bits | bitsOf(item, path), 0n));
}

function unsigned(value: unknown, path: string): bigint {
  if (typeof value !== 'bigint' && !Number.isSafeInteger(value)) throw outOfRange('a whole number', path, value);
  return uint64(BigInt(value as number | bigint), path);
}

export function isNull(value: unknown): boolean {
  if (typeof value !== 'string') return value === undefined || value === null || value === 0;
  const word = value.trim().replace(/^\((.*)\)$/, '$1');
  return NULL.test(word) || /^(0x)?0+$/i.test(word);
}

/** A pointer, a Vulkan handle or another 64-bit value. */
export const address: Spelling = (value, path) => (isNull(value) ? 0n : unsigned(single()(value, path), path));

export const float: Spelling = (value, path) => {
  if (typeof value !== 'string') return value;
  return agreed(value, path, (part) => {
    const digits = FLOAT.exec(part)?.[1];
    if (digits === undefined) throw outOfRange('a number such as 0.5', path, value);
    return Number(digits);
  });
};

export const truth: Spelling = (value) => {
  const word = typeof value === 'string' || typeof value === 'number' ? String(value).trim() : '';
  return /^((vk_)?true|1)$/i.test(word) ? true : /^((vk_)?false|0)$/i.test(word) ? false : value;
};

export const asGiven: Spelling = (value) => value;

/** A pointer to something that is written out in its place. */
export function nullOr(spelling: Spelling): Spelling {
  return (value, path) => (isNull(value) ? null : spelling(value, path));
}

/** An object that has no other members than these. */
export function record(members: Readonly<Record<string, Spelling>>) {
  return (value: unknown, path: string): Record<string, unknown> =>
    respell(options(value, path || 'the file', Object.keys(members)), members, path);
}

/** A copy in which the members that have a spelling are converted. `path` is empty at the top of a file. */
export function respell(
  given: object,
  members: Readonly<Record<string, Spelling>>,
  path: string,
): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(given).map(([name, value]) => {
      const spelling = Object.hasOwn(members, name) ? members[name]! : asGiven;
      return [name, spelling(value, path === '' ? name : `${path}.${name}`)];
    }),
  );
}
