// The two Win32 members that point at data of their own: names and security attributes.
import { boolean, options, outOfRange, rangeError, string, uint64, wrongType } from '../base/arguments.js';

/** What Win32 has for no handle, as POSIX has -1. */
export const INVALID_HANDLE_VALUE = 2n ** 64n - 1n;

/** The most UTF-16 units that Windows' counted strings hold. */
export const LONGEST_NAME = 32767;
/** Room for a header, two SIDs and two ACLs, whose sizes are 16 bits. */
export const LARGEST_DESCRIPTOR = 132 * 1024;

export interface Attributes {
  readonly lpSecurityDescriptor: Uint8Array | bigint;
  readonly bInheritHandle: boolean;
}

export function readName(given: unknown, path: string): string | undefined {
  if (given === undefined || given === null) return undefined;
  const name = string(given, path);
  if (name.length > LONGEST_NAME || name.includes('\0')) {
    throw outOfRange(`at most ${LONGEST_NAME} UTF-16 units and no NUL`, path, name);
  }
  return name;
}

export function readAttributes(given: unknown, path: string): Attributes | undefined {
  if (given === undefined || given === null) return undefined;
  const { lpSecurityDescriptor, bInheritHandle } = options(given, path, ['lpSecurityDescriptor', 'bInheritHandle']);
  return {
    lpSecurityDescriptor: readDescriptor(lpSecurityDescriptor ?? 0n, `${path}.lpSecurityDescriptor`),
    bInheritHandle: boolean(bInheritHandle, `${path}.bInheritHandle`, false),
  };
}

function readDescriptor(given: unknown, path: string): Uint8Array | bigint {
  if (typeof given === 'bigint') return uint64(given, path);
  if (!(given instanceof Uint8Array)) throw wrongType('a Uint8Array or a bigint', path, given);
  const bytes = new Uint8Array(given);
  const fault = faultOf(new DataView(bytes.buffer));
  if (fault === undefined) return bytes;
  throw rangeError(`Expected a self-relative security descriptor for ${path}, but ${fault}`);
}

const HEADER_SIZE = 20;
const SE_SELF_RELATIVE = 0x8000;
/** Both a SID and an ACL start with 8 bytes that give their length. */
const PART_HEADER_SIZE = 8;
const PARTS = ['owner', 'group', 'SACL', 'DACL'];

/** Windows is not told the descriptor's length, and follows its offsets wherever they lead. */
function faultOf(bytes: DataView): string | undefined {
  const size = bytes.byteLength;
  if (size < HEADER_SIZE || size > LARGEST_DESCRIPTOR) {
    return `it has ${size} bytes, not ${HEADER_SIZE} to ${LARGEST_DESCRIPTOR}`;
  }
  if (bytes.getUint8(0) !== 1) return `its revision is ${bytes.getUint8(0)}, not 1`;
  if ((bytes.getUint16(2, true) & SE_SELF_RELATIVE) === 0) return 'SE_SELF_RELATIVE is not set';
  for (const [index, part] of PARTS.entries()) {
    const offset = bytes.getUint32(4 + 4 * index, true);
    if (offset === 0) continue;
    if (offset < HEADER_SIZE || offset + PART_HEADER_SIZE > size) return `its ${part} starts out of bounds`;
    const isAcl = part.endsWith('ACL');
    const length = isAcl ? bytes.getUint16(offset + 2, true) : PART_HEADER_SIZE + 4 * bytes.getUint8(offset + 1);
    if (offset + length > size) return `its ${part} ends at byte ${offset + length} of ${size}`;
  }
  return undefined;
}
