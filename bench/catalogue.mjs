// Every row, with its target. docs/performance.md describes their methods.
import { bytesHeld, bytesPerAllocation, poolChurn, pooledBuffer } from './rows/allocator.mjs';
import { handOver, handOverTenfold, roundTrip } from './rows/channel.mjs';
import { allocateAndFree, cachedExport, exportAndImport } from './rows/memory.mjs';
import { startUp } from './rows/start-up.mjs';
import { copy, longestStall } from './rows/transfers.mjs';
import { atMost, timesFaster, under } from './support/summary.mjs';

export const ROWS = [
  { name: 'pool-1k', goal: atMost(0.8), measure: () => poolChurn(1_000) },
  { name: 'pool-10k', goal: atMost(0.8), measure: () => poolChurn(10_000) },
  { name: 'pool-100k', goal: atMost(0.8), measure: () => poolChurn(100_000) },
  { name: 'bytes-held', goal: atMost(1), measure: bytesHeld, unit: 'bytes' },
  { name: 'pooled-buffer', goal: atMost(2.5), measure: pooledBuffer },
  { name: 'allocate', goal: atMost(0.5), measure: allocateAndFree },
  { name: 'export-import', goal: atMost(1.2), measure: exportAndImport },
  { name: 'cached-export', goal: atMost(1.5), measure: cachedExport },
  { name: 'frame-33mb', goal: timesFaster(150), measure: handOver },
  { name: 'frame-330mb', goal: atMost(1.5), measure: () => handOverTenfold(10) },
  { name: 'frame-window', goal: atMost(1.5), measure: () => handOverTenfold(1) },
  { name: 'round-trip', goal: atMost(1), measure: roundTrip },
  { name: 'copy-write', goal: atMost(1.1), measure: () => copy('write') },
  { name: 'copy-read', goal: atMost(1.1), measure: () => copy('read') },
  { name: 'start-require', goal: atMost(1.5), measure: () => startUp('cjs', "require('vkmem');") },
  { name: 'start-import', goal: atMost(1.5), measure: () => startUp('mjs', "import { openDevice } from 'vkmem';") },
  { name: 'overhead', goal: atMost(200), measure: bytesPerAllocation, unit: 'bytes' },
  { name: 'stall', goal: under(0.1), measure: longestStall },
];
