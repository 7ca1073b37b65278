// Every row, with its target. docs/performance.md describes their methods.
import {
  allocatorChurn,
  bufferChurn,
  bytesHeld,
  bytesPerAllocation,
  poolChurn,
  pooledBuffer,
} from './rows/allocator.mjs';
import { handOver, handOverWindow, roundTrip } from './rows/channel.mjs';
import { allocateAndFree, cachedExport, exportAndImport } from './rows/memory.mjs';
import { startUp } from './rows/start-up.mjs';
import { frameRoundTrip, frameRoundTripFloor, frameRoundTripTenfold } from './rows/stream.mjs';
import { copy, firstRead, firstWrite, longestStall } from './rows/transfers.mjs';
import { atMost, noTarget, timesFaster, under } from './support/summary.mjs';

export const ROWS = [
  { name: 'pool-1k', goal: atMost(0.8), measure: () => poolChurn(1_000) },
  { name: 'pool-10k', goal: atMost(0.8), measure: () => poolChurn(10_000) },
  { name: 'pool-100k', goal: atMost(0.8), measure: () => poolChurn(100_000) },
  { name: 'default-5k', goal: atMost(0.8), measure: () => allocatorChurn(5_000) },
  { name: 'bytes-held', goal: atMost(1), measure: bytesHeld, unit: 'bytes' },
  { name: 'pooled-buffer', goal: atMost(2.5), measure: pooledBuffer },
  { name: 'buffers-5k', goal: atMost(2), measure: () => bufferChurn(5_000) },
  { name: 'buffers-50k', goal: atMost(2), measure: () => bufferChurn(50_000) },
  { name: 'allocate', goal: atMost(0.5), measure: allocateAndFree },
  { name: 'export-import', goal: atMost(1.3), measure: exportAndImport },
  { name: 'cached-export', goal: atMost(1.5), measure: cachedExport },
  { name: 'frame-33mb', goal: timesFaster(150), measure: handOver },
  { name: 'frame-window', goal: atMost(1.5), measure: handOverWindow },
  { name: 'round-trip', goal: atMost(1), measure: roundTrip },
  { name: 'stream-33mb', goal: atMost(1.5), measure: frameRoundTrip },
  { name: 'stream-330mb', goal: atMost(1.2), measure: frameRoundTripTenfold },
  { name: 'stream-floor', goal: noTarget, measure: frameRoundTripFloor },
  { name: 'first-write', goal: atMost(0.6), measure: firstWrite },
  { name: 'first-read', goal: atMost(0.6), measure: firstRead },
  { name: 'copy-write', goal: atMost(0.85), measure: () => copy('write') },
  { name: 'copy-read', goal: atMost(0.85), measure: () => copy('read') },
  { name: 'start-require', goal: atMost(1.5), measure: () => startUp('cjs', "require('vkmem');") },
  { name: 'start-import', goal: atMost(1.5), measure: () => startUp('mjs', "import { openDevice } from 'vkmem';") },
  { name: 'overhead', goal: atMost(200), measure: bytesPerAllocation, unit: 'bytes' },
  { name: 'stall', goal: under(0.1), measure: longestStall },
];
