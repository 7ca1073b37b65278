export type { BufferDescription, DrmDescription, ImageDescription } from '../vk/create-info.js';
export type { MemoryDescriptor } from './descriptor.js';
export { ExportedMemory, type Importable } from './exported-memory.js';
export { ExternalHandle } from './external-handle.js';
export { ExportedSemaphore, type ImportableSemaphore, type SemaphoreDescriptor } from './exported-semaphore.js';
