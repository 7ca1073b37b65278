// Compiled, never run: see types.test.ts. All of this compiles against the first release, and so has to go on compiling.
import {
  ExternalHandle,
  type Channel,
  type HandleType,
  type MemoryHeapFlag,
  type ReadOptions,
  type Received,
  type ValidationResult,
} from '../../lib/index.js';

declare const channel: Channel;
declare const options: ReadOptions;

export const queue: (Received | null)[] = [{ message: 'made here', attachments: [] }];
void channel.receive().then((received) => queue.push(received));

export const verdict: ValidationResult = { violations: [], unchecked: [] };
export const bytes: Uint8Array | undefined = options.into;
export const labels: Record<MemoryHeapFlag, string> = { 'device-local': 'VRAM', 'multi-instance': 'mirrored' };

export const opaque: HandleType = ExternalHandle.adopt('opaque-fd', 3).type;
export const adopted: ExternalHandle[] = [3, 4].map(ExternalHandle.adopt.bind(null, 'dma-buf'));
export const copy = (...args: Parameters<typeof ExternalHandle.copy>): ExternalHandle => ExternalHandle.copy(...args);
