import { rangeError } from '../base/arguments.js';
import { allocateInfoLayout } from '../vk/generated/structures.js';
import type { Member } from './link.js';
import { memberOf } from './links.js';
import { Reference } from './reference.js';
import type { Request } from './request.js';
import type { Attributes } from './win32.js';

/** Holds any chain that has no structure twice, with the longest names and the largest security descriptors. */
export const ENCODER_CAPACITY = 512 * 1024;

const P_NEXT = 8;
const WORD = 2 ** 32;
const SECURITY_ATTRIBUTES = { size: 24, nLength: 0, lpSecurityDescriptor: 8, bInheritHandle: 16 };

/** Lays requests out as C structures in one buffer, so that a chain crosses into native code once. */
export class Encoder {
  readonly #view: DataView;
  // The address in halves, which keeps bigints out of the arithmetic.
  readonly #low: number;
  readonly #high: number;
  #end = 0;

  /** `address` is where native code sees `buffer`, aligned to 8. */
  constructor(buffer: ArrayBuffer, address: bigint) {
    this.#view = new DataView(buffer);
    this.#low = Number(address & 0xffffffffn);
    this.#high = Number(address >> 32n);
  }

  /** Writes a resolved request, with `VkMemoryAllocateInfo` at offset 0, over the one before. */
  encode(request: Request): void {
    const { sType, size, members: head } = allocateInfoLayout;
    this.#view.setUint32(0, sType, true);
    this.#uint64(head.allocationSize.offset, request.allocationSize);
    this.#view.setUint32(head.memoryTypeIndex.offset, request.memoryTypeIndex, true);
    this.#end = size;

    let previous = 0;
    for (const link of request.links) {
      const { layout, members } = link.at.structure;
      const start = this.#reserve(layout.size);
      this.#view.setUint32(start, layout.sType, true);
      for (const member of members) this.#member(start + member.offset, member, memberOf(link, member));
      this.#pointer(previous + P_NEXT, start);
      previous = start;
    }
    this.#uint64(previous + P_NEXT, 0);
  }

  #member(at: number, member: Member, value: unknown): void {
    if (typeof value === 'number') {
      if (member.size === 8) this.#uint64(at, value);
      else if (member.type === 'float') this.#view.setFloat32(at, value, true);
      else this.#view.setUint32(at, value, true);
    } else if (value === undefined) {
      this.#uint64(at, 0);
    } else if (value instanceof Reference) {
      this.#member(at, member, member.size === 8 ? value.value : Number(value.value));
    } else if (typeof value === 'bigint') {
      this.#view.setBigUint64(at, value, true);
    } else {
      this.#pointer(at, typeof value === 'string' ? this.#name(value) : this.#attributes(value as Attributes));
    }
  }

  #name(name: string): number {
    const start = this.#reserve(2 * (name.length + 1));
    for (let i = 0; i < name.length; i++) this.#view.setUint16(start + 2 * i, name.charCodeAt(i), true);
    this.#view.setUint16(start + 2 * name.length, 0);
    return start;
  }

  #attributes({ lpSecurityDescriptor: descriptor, bInheritHandle }: Attributes): number {
    const layout = SECURITY_ATTRIBUTES;
    const start = this.#reserve(layout.size);
    this.#view.setUint32(start + layout.nLength, layout.size, true);
    this.#view.setUint32(start + layout.bInheritHandle, Number(bInheritHandle), true);
    if (typeof descriptor === 'bigint') {
      this.#view.setBigUint64(start + layout.lpSecurityDescriptor, descriptor, true);
    } else {
      const copy = this.#reserve(descriptor.length);
      new Uint8Array(this.#view.buffer).set(descriptor, copy);
      this.#pointer(start + layout.lpSecurityDescriptor, copy);
    }
    return start;
  }

  #reserve(size: number): number {
    const start = this.#end;
    this.#end = (start + size + 7) & ~7;
    if (this.#end > ENCODER_CAPACITY) {
      throw rangeError(`The names and security descriptors in pNext take more than ${ENCODER_CAPACITY} bytes`);
    }
    return start;
  }

  #pointer(at: number, target: number): void {
    const low = this.#low + target;
    this.#view.setUint32(at, low >>> 0, true);
    this.#view.setUint32(at + 4, low < WORD ? this.#high : this.#high + 1, true);
  }

  #uint64(at: number, value: number): void {
    this.#view.setUint32(at, value >>> 0, true);
    this.#view.setUint32(at + 4, (value / WORD) >>> 0, true);
  }
}
