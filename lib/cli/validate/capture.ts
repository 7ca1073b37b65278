// Finds the vkAllocateMemory calls in what gfxrecon-convert and the api_dump layer write, and respells each as a
// request that a person might have written.
import { stripVTControlCharacters } from 'node:util';

import { notify } from '../command.js';
import type { Decoded } from '../input/decode.js';
import { JsonReader, parseJson } from '../input/json.js';
import { isNull } from './spelling.js';

export interface Call {
  /** Where a capture has it, such as 'index 39' or 'line 120'. Undefined for a file that is just the request. */
  readonly where: string | undefined;
  readonly info: unknown;
}

type Members = Record<string, unknown>;

const COMMAND = 'vkAllocateMemory';
/** In api_dump's text: `vkCommand(parameters) returns …`, and `name: type = value`, whose type may be left out. */
const COMMAND_LINE = /^[ \t]*(vk[A-Z]\w+)\([\w, ]*\) returns /m;
const MEMBER_LINE = /^([ \t]*)(\w+):[^=\r\n]*=(.*)$/;
const TAG_LINE = /^[ \t]*sType:[^=\r\n]*=/m;
/** The members by which a record of either tool is known, whatever its call. */
const RECORD_KEYS = ['function', 'vkFunc', 'header', 'index', 'apiCalls', 'args'];
/** The pointers and handles of a chain. */
const ADDRESSES = ['image', 'buffer', 'tensor', 'collection', 'handle', 'mtlBuffer', 'pHostPointer'];

export function readCalls(text: Decoded): Call[] {
  // A log may have been coloured by a terminal, or copied from a web page.
  const content = stripVTControlCharacters(text.bytes.toString()).replaceAll('\u00a0', ' ');
  const calls = COMMAND_LINE.test(content) || TAG_LINE.test(content) ? callsInText(content) : callsInJson(text);
  if (calls.length === 0) throw new RangeError(`This capture has no call of ${COMMAND} with its arguments`);
  return calls;
}

function callsInJson(text: Decoded): Call[] {
  const reader = new JsonReader(text);
  const records = [reader.value()].flat();
  const [first] = records;
  if (!isObject(first) || !RECORD_KEYS.some((key) => key in first)) {
    if (text.fault) throw text.fault;
    const json = parseJson(text);
    const info = allocateInfoIn(json);
    return [{ where: undefined, info: info === undefined ? json : respell(info) }];
  }
  // JSON Lines has a document on each line.
  while (reader.more()) records.push(reader.value());

  const calls: Call[] = [];
  const visit = (record: unknown): void => {
    if (!isObject(record)) return;
    const { index, apiCalls } = record;
    if (Array.isArray(apiCalls)) apiCalls.forEach(visit);
    const call = record.function ?? record.vkFunc ?? record;
    const info = isObject(call) && call.name === COMMAND ? allocateInfoIn(call.args) : undefined;
    if (info === undefined) return;
    calls.push({
      where: typeof index === 'number' || typeof index === 'string' ? `index ${index}` : `call ${calls.length + 1}`,
      info: respell(info),
    });
  };
  records.forEach(visit);
  return calls;
}

/** `args` is an object in gfxreconstruct, and in api_dump a list of variables. */
function allocateInfoIn(args: unknown): unknown {
  if (isObject(args) && 'pAllocateInfo' in args) return args.pAllocateInfo;
  const variable = [args].flat().find((each) => isObject(each) && each.name === 'pAllocateInfo');
  return isObject(variable) ? valueOf(variable) : undefined;
}

/** A variable of api_dump's JSON. A pointer to no structure has only an address, which is 'address' if null or hidden. */
function valueOf({ name, members, value, address }: Members, hidden = false): unknown {
  if (!Array.isArray(members))
    return value ?? (address === 'address' && (!hidden || name === 'pNext') ? null : address);
  return Object.fromEntries(
    members
      .filter(isObject)
      .map((member) => [typeof member.name === 'string' ? member.name : '', valueOf(member, address === 'address')]),
  );
}

/** One structure of api_dump's text, with the indentation of its members. */
interface Printed {
  readonly indent: string;
  readonly members: Map<string, string>;
}

function callsInText(content: string): Call[] {
  const found: { line: number; structures: Printed[] }[] = [];
  // Lines that come before any command are taken for an excerpt of ours.
  let call: (typeof found)[number] | undefined = { line: 1, structures: [] };
  found.push(call);
  content.split(/\r\n?|\n/).forEach((line, index) => {
    const command = COMMAND_LINE.exec(line)?.[1];
    if (command === COMMAND) found.push((call = { line: index + 1, structures: [] }));
    else if (command !== undefined) call = undefined;

    const [, indent = '', name, value = ''] = MEMBER_LINE.exec(line) ?? [];
    if (name === 'pAllocator' || name === 'pMemory') call = undefined;
    if (call === undefined || name === undefined) return;
    if (name === 'sType') call.structures.push({ indent, members: new Map() });
    const { members } = call.structures.findLast((each) => each.indent === indent) ?? call.structures.at(-1) ?? {};
    // pNext is printed twice: as a member, and again above the structure that it points to.
    if (name !== 'pNext' && members?.has(name))
      throw new SyntaxError(`line ${index + 1}: ${name} is given twice; keep one`);
    if (!members?.has(name)) members?.set(name, value.trim());
  });
  if (COMMAND_LINE.test(content)) found.shift();
  return found
    .filter(({ structures }) => structures.length > 0)
    .map(({ line, structures }) => ({ where: `line ${line}`, info: chainOf(structures, line) }));
}

function chainOf(structures: readonly Printed[], line: number): unknown {
  const cutShort = (problem: string) =>
    new SyntaxError(`line ${line}: ${problem}; give the call whole, with its pNext chain`);
  if (!structures[0]!.members.has('memoryTypeIndex')) throw cutShort('this call has no memoryTypeIndex');
  if (!isNull(structures.at(-1)!.members.get('pNext')))
    throw cutShort('the structure that pNext points to is not shown');
  const [head, ...pNext] = structures.map(
    ({ members }) => respell({ ...Object.fromEntries(members), pNext: null }) as Members,
  );
  return { ...head, pNext };
}

function respell(structure: unknown): unknown {
  if (!isObject(structure)) return structure;
  return Object.fromEntries(Object.entries(structure).map(([name, value]) => [name, respellMember(name, value)]));
}

function respellMember(name: string, value: unknown): unknown {
  if (name === 'pNext') return respell(value);
  // Of these two the tools keep an address, or a name's first character. The rules ask only whether they are null.
  if (name === 'pAttributes') return isNull(value) ? null : {};
  if (name === 'name') return isNull(value) ? null : typeof value === 'string' ? value : 'a name';
  if (typeof value !== 'string') return value;

  if (value === 'address')
    throw new RangeError(`The capture hides whether ${name} is null; turn api_dump's no_addr setting off`);
  if (value.startsWith('Unhandled Vk')) {
    notify(`vkmem: warning: the capture has no value for ${name}, which was none of its type's names; it is read as 0`);
    return 0;
  }
  // A handle may be followed by its debug name, and Windows prints a pointer with no 0x.
  if (ADDRESSES.includes(name)) return value.replace(/ \[.*$/s, '').replace(/^[\dA-F]{16}$/i, '0x$&');
  // The number beside a name is exact, whereas the names leave out the bits that the tool does not know.
  return /^(\d+) \(/.exec(value)?.[1] ?? /^\w+ \((\d+)\)$/.exec(value)?.[1] ?? value;
}

function isObject(value: unknown): value is Members {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
