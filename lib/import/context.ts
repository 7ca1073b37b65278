import type { MemoryContext } from '../memory/context.js';
import type { ResourceContext } from '../resource/context.js';
import type { ImportCache } from './cache.js';

/** What importing needs of a device. */
export interface ImportContext {
  readonly memory: MemoryContext;
  readonly resources: ResourceContext;
  readonly imports: ImportCache;
}
