import { randomUUID } from 'node:crypto';

import type { DeviceProfile } from '../../index.js';
import { messageOf, notify } from '../command.js';
import {
  cellsOf,
  countOf,
  nameOf,
  type AnyCell,
  type Cell,
  type Outcome,
  type Report,
  type Result,
  type SemaphoreCell,
} from './cells.js';
import type { FrameCell } from './frames.js';
import { Peer, together } from './peer.js';
import type { DeviceChoice } from './steps.js';

/** An exporter and an importer, each with the device open, joined by a channel. */
class Pair {
  readonly #exporter: Peer;
  readonly #importer: Peer;

  constructor(seconds: number) {
    this.#exporter = new Peer('exporter', seconds);
    this.#importer = new Peer('importer', seconds);
  }

  async open(choice: DeviceChoice): Promise<DeviceProfile> {
    const name = `selftest-${randomUUID().slice(-12)}`;
    const profile = await this.#exporter.run('open', choice);
    await this.#importer.run('open', choice);
    await this.#exporter.run('listen', name);
    await together(this.#exporter.run('accept'), this.#importer.run('connect', name));
    return profile;
  }

  frameCells(): Promise<FrameCell[]> {
    return this.#exporter.run('frameCells');
  }

  async roundTrip(cell: AnyCell): Promise<Outcome> {
    try {
      const obstacle = await (cell.resource === 'semaphore' ? this.#shareSemaphore(cell) : this.#shareMemory(cell));
      return { status: obstacle === null ? 'passed' : 'skipped', reason: obstacle };
    } catch (error) {
      return { status: 'failed', reason: messageOf(error) };
    }
  }

  async close(): Promise<void> {
    await this.#importer.run('close');
    await this.#exporter.run('close');
  }

  kill(): void {
    this.#exporter.kill();
    this.#importer.kill();
  }

  /** Gives the reason if the cell has to be skipped. */
  async #shareMemory(cell: Cell | FrameCell): Promise<string | null> {
    const obstacle = await (cell.resource === 'frame'
      ? this.#exporter.run('allocateFrame', cell)
      : this.#exporter.run('allocate', cell));
    if (obstacle !== null) return obstacle;
    await this.#exporter.run('export');
    await together(this.#exporter.run('send'), this.#importer.run('import'));
    await this.#exporter.run('importOwn');
    await this.#exporter.run('verify');
    return null;
  }

  /** The import comes before the signals, which so cannot reach a mere copy. Only a sync file is meant to be one. */
  async #shareSemaphore(cell: SemaphoreCell): Promise<null> {
    const handOver = () => together(this.#exporter.run('sendSemaphore'), this.#importer.run('importSemaphore'));
    const isCopy = cell.handleType === 'sync-fd';
    await this.#exporter.run('createSemaphore', cell);
    if (!isCopy) await handOver();
    for (const turn of [1, 2]) {
      await this.#exporter.run('signal', turn);
      if (isCopy) await handOver();
      await this.#importer.run('wait', turn);
    }
    return null;
  }
}

/** Runs every cell, with progress on stderr. Whatever goes wrong is in the report. */
export async function runSelftest(choice: DeviceChoice, seconds: number): Promise<Report> {
  const results: Result[] = [];
  let device: DeviceProfile | null = null;
  let error: string | null = null;
  let cells: AnyCell[] = [];
  let pair = new Pair(seconds);
  try {
    device = await pair.open(choice);
    cells = cellsOf(device, await pair.frameCells());
    notify(`Testing ${device.name}, driver: ${device.driver || 'not named'}`);
    for (const cell of cells) {
      const start = performance.now();
      const outcome = await pair.roundTrip(cell);
      results.push({ ...cell, ...outcome, milliseconds: Math.round(performance.now() - start) });
      if (outcome.status !== 'skipped')
        notify(`[${results.length}/${cells.length}] ${nameOf(cell)}: ${outcome.status}`);
      if (outcome.status === 'failed') {
        // A lost device or a stray message would fail the next cell too.
        pair.kill();
        pair = new Pair(seconds);
        const { name, deviceUUID, driverUUID } = await pair.open(choice);
        if (deviceUUID !== device.deviceUUID || driverUUID !== device.driverUUID) {
          throw new Error(`${device.name} is gone after that failure, and ${name} was opened in its place`);
        }
      }
    }
    await pair.close();
    if (results.every(({ resource, status }) => resource === 'semaphore' || status === 'skipped')) {
      error = `Nothing was tested: ${device.name} can share no buffer or image; see "vkmem info"`;
    }
  } catch (cause) {
    error = messageOf(cause);
    for (const cell of cells.slice(results.length)) {
      results.push({ ...cell, status: 'skipped', reason: 'the run stopped before this cell', milliseconds: 0 });
    }
  } finally {
    pair.kill();
  }
  return { passed: error === null && countOf(results, 'failed') === 0, device, error, results };
}
