export type { BufferDescription, ImageDescription, MemoryDescriptor } from './descriptor.js';
export { ExportedMemory, type Importable } from './exported-memory.js';
export { ExternalHandle } from './external-handle.js';
