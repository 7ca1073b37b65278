export type { AllocateChain, MemoryAllocateInfo } from './allocate-info.js';
export type { AllocateStructure, SecurityAttributes } from './structures.js';
