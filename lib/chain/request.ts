// A request once it has been read: vkmem's own copy, with every name turned into its number.
import { isOneOf, SELF_SIZED_TYPES } from './handle-types.js';
import type { Import, Link } from './link.js';
import type { Links, Slot } from './links.js';
import { HEAD } from './place.js';

type Slots = { [Name in Slot]: Links[Name] | undefined };

/** Has a slot for each structure, so that all requests have one shape and a rule finds its structure in one load. */
export class Request implements Slots {
  readonly at = HEAD;
  /** The head's tag, if the caller gave the name of another structure. */
  wrongTag: string | undefined = undefined;
  allocationSize = 0;
  memoryTypeIndex = 0;
  /** The whole chain, in order. */
  readonly links: Link[];
  /** The `bit` of each structure in the chain. */
  present = 0;
  /** The first import operation of the chain. */
  imported: Import | undefined = undefined;
  /** Whether the chain has a structure twice or a second import, which the slots and `imported` cannot show. */
  ambiguous = false;

  dedicatedInfo: Slots['dedicatedInfo'] = undefined;
  dedicatedInfoNV: Slots['dedicatedInfoNV'] = undefined;
  dedicatedTensor: Slots['dedicatedTensor'] = undefined;
  exportInfo: Slots['exportInfo'] = undefined;
  exportInfoNV: Slots['exportInfoNV'] = undefined;
  exportWin32: Slots['exportWin32'] = undefined;
  exportWin32NV: Slots['exportWin32NV'] = undefined;
  exportMetalObject: Slots['exportMetalObject'] = undefined;
  importAndroid: Slots['importAndroid'] = undefined;
  importCollection: Slots['importCollection'] = undefined;
  importFd: Slots['importFd'] = undefined;
  importHost: Slots['importHost'] = undefined;
  importMetal: Slots['importMetal'] = undefined;
  importMetalBuffer: Slots['importMetalBuffer'] = undefined;
  importOhos: Slots['importOhos'] = undefined;
  importScreen: Slots['importScreen'] = undefined;
  importWin32: Slots['importWin32'] = undefined;
  importWin32NV: Slots['importWin32NV'] = undefined;
  importZircon: Slots['importZircon'] = undefined;
  flagsInfo: Slots['flagsInfo'] = undefined;
  captureInfo: Slots['captureInfo'] = undefined;
  alignmentInfo: Slots['alignmentInfo'] = undefined;
  priorityInfo: Slots['priorityInfo'] = undefined;

  constructor(length: number) {
    // At its final size: a first push would make room for 17.
    this.links = new Array<Link>(length);
  }

  /** The handle types that the memory is to be exportable as; not 0 in an export operation. */
  get exportTypes(): number {
    return this.exportInfo === undefined ? 0 : this.exportInfo.handleTypes;
  }

  get allocateFlags(): number {
    return this.flagsInfo === undefined ? 0 : this.flagsInfo.flags;
  }

  /** Whether the driver takes the size from the imported payload. */
  get ignoresSize(): boolean {
    return this.imported !== undefined && isOneOf(this.imported.handleType, SELF_SIZED_TYPES);
  }

  set(index: number, link: Link): void {
    const { structure } = link.at;
    this.links[index] = link;
    if ((this.present & structure.bit) === 0) this.#place(link);
    else this.ambiguous = true;
    this.present |= structure.bit;

    if (structure.importOf === undefined) return;
    if (this.imported === undefined) this.imported = structure.importOf(link);
    else if (structure.importOf(link) !== undefined) this.ambiguous = true;
  }

  /** A copy in which `link` stands in for the first of its kind, and for the first import if it is one. */
  focusedOn(link: Link): Request {
    const copy = Object.assign(new Request(0), this);
    copy.#place(link);
    copy.imported = link.at.structure.importOf?.(link) ?? this.imported;
    return copy;
  }

  #place(link: Link): void {
    (this as Record<Slot, Link | undefined>)[link.at.structure.slot as Slot] = link;
  }
}
