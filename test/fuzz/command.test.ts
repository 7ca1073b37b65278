// The command's readers, on damaged files: the right value, or a refusal that the command can print.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';

import { VkmemError } from '../../lib/base/errors.js';
import { decode } from '../../lib/cli/input/decode.js';
import { JsonReader, parseJson } from '../../lib/cli/input/json.js';
import { readDump } from '../../lib/cli/map/dump.js';
import { drawPicture } from '../../lib/cli/map/picture.js';
import { totalsOf } from '../../lib/cli/map/pool.js';
import { readCalls } from '../../lib/cli/validate/capture.js';
import { readFacts } from '../../lib/cli/validate/facts.js';
import { readRequest } from '../../lib/cli/validate/request.js';
import { validateAllocateInfo } from '../../lib/validate/index.js';
import { readProfile } from '../../lib/validate/read-profile.js';
import { damagedBytes, damagedValue, fixture, Outcomes, runs } from './damage.js';

vi.mock('../../lib/cli/command.js', () => ({ notify: () => undefined }));

/** The command prints any TypeError or RangeError as the file's fault, so the engine's own have to be told apart. */
const BY_THE_ENGINE =
  /^Cannot (read|convert|destructure|use|mix)|is not (a function|iterable)|^Invalid |call stack|BigInt/;
const outcomes = () =>
  new Outcomes(
    (error) =>
      [SyntaxError, TypeError, RangeError, VkmemError].some((kind) => error instanceof kind) &&
      !BY_THE_ENGINE.test(error.message),
  );

const asFile = (value) => Buffer.from(JSON.stringify(value));
const damagedFile = (samples) => fc.oneof(damagedValue(samples).map(asFile), damagedBytes(samples.map(asFile)));
const capture = (name) => readFileSync(join(import.meta.dirname, '../cli/captures', name), 'utf8');
const profile = fixture('profile-v1-lavapipe');

function holds(arbitrary, count, check) {
  const ends = outcomes();
  fc.assert(
    fc.property(arbitrary, (input) => void check(input, ends)),
    runs(count),
  );
  expect(ends.mixed, `${ends.read} read and ${ends.refused} refused`).toBe(true);
}

test('JSON is read, and skipped, only as JSON.parse reads it', () => {
  const sample = '{"a": [1, -2.5e3, 0, true, null, {}], "b\\u00e9": {"c": "x\\n\\"é😀", "d": [[], 1234567890123]}}';
  holds(damagedBytes([sample]), 2000, (bytes, ends) => {
    const text = ends.of(() => decode(bytes));
    if (text === undefined || text.fault) return;
    const value = ends.of(() =>
      JSON.stringify(parseJson(text), (_, each) => (typeof each === 'bigint' ? Number(each) : each)),
    );
    const skipped = ends.of(() => {
      const reader = new JsonReader(text);
      reader.skip();
      reader.end();
      return JSON.stringify(JSON.parse(text.bytes.toString()));
    });
    if (value !== undefined) expect(value).toBe(skipped);
  });
});

describe('map', () => {
  /** The totals of a dump, worked out from the whole of it. */
  function totalsIn({ DefaultPools, CustomPools }) {
    const pools = [...Object.values(DefaultPools ?? {}), ...Object.values(CustomPools ?? {}).flat()];
    const used = (list) => (list ?? []).filter(({ Type }) => Type !== 'FREE');
    const blocks = pools.flatMap((pool) => Object.values(pool?.Blocks ?? {}));
    const dedicated = pools.flatMap((pool) => used(pool?.DedicatedAllocations));
    const all = [...blocks.flatMap((block) => used(block.Suballocations)), ...dedicated];
    const sum = (parts, member) => parts.reduce((total, part) => total + part[member], 0);
    return {
      blocks: blocks.length,
      dedicated: dedicated.length,
      allocations: all.length,
      usedBytes: sum(all, 'Size'),
      heldBytes: sum(blocks, 'TotalBytes') + sum(dedicated, 'Size'),
    };
  }

  test('a dump is drawn with the totals that it has', () => {
    const { General, MemoryInfo, DefaultPools, CustomPools } = fixture('dump-v1');
    const samples = [fixture('dump-v1'), { CustomPools, DefaultPools, MemoryInfo, General }];
    holds(damagedFile(samples), 500, (bytes, ends) => {
      const dump = ends.of(() => readDump(decode(bytes)));
      if (dump === undefined) return;
      expect(drawPicture(dump).join('')).not.toMatch(/="[^"]*(NaN|Infinity|undefined)|="-/);
      const totals = totalsOf(dump.heaps.flatMap(({ pools }) => pools));
      // A file in a code page is no JSON, and a sum past 2^53 depends on its order.
      if (decode(bytes).fault || totals.heldBytes > 2 ** 53) return;
      expect(totals).toEqual(totalsIn(JSON.parse(bytes.toString())));
    });
  });
});

describe('validate', () => {
  const lines = capture('gfxreconstruct-0.9.18.jsonl').trim().split('\n').slice(2);
  const records = lines.map((line) => JSON.parse(line));
  const requests = records.slice(0, 4).map(({ vkFunc }) => vkFunc.args.pAllocateInfo);
  const IMPORT = {
    allocationSize: 4096,
    pNext: [
      { sType: 'VkImportMemoryFdInfoKHR', handleType: 'opaque-fd', fd: 3 },
      { sType: 'VkMemoryDedicatedAllocateInfo', image: 1n },
    ],
  };

  function judge(info, context) {
    const result = validateAllocateInfo(info, { profile, ...context });
    for (const { message } of result.violations) expect(message).not.toMatch(/NaN|\[object|[^'] undefined/);
    return result;
  }

  test('a request or a capture is judged by the size that it has', () => {
    const files = fc.oneof(
      damagedFile([...requests, ...records]),
      damagedBytes([capture('api-dump.txt'), lines.slice(0, 2).join('\n')]),
    );
    holds(files, 1000, (bytes, ends) => {
      const read = ends.of(() =>
        readCalls(decode(bytes))
          .map(({ info }) => readRequest(info))
          .filter((info) => judge(info)),
      );
      const written = bytes.toString().match(/(?<=allocationSize(?:":|: +VkDeviceSize = ))\d+(?=[\n,}])/g);
      if (read?.length === 1 && written?.length === 1 && read[0].allocationSize)
        expect(read[0].allocationSize).toBe(Number(written[0]));
    });
  });

  test('a profile is read as it is', () => {
    holds(damagedValue([profile]), 500, (given, ends) => {
      const read = ends.of(() => readProfile(given));
      if (read === undefined) return;
      const { memoryHeaps, memoryTypes, limits } = read;
      expect(given).toMatchObject({ memoryHeaps, memoryTypes, limits });
      judge(IMPORT, { profile: given });
    });
  });

  test('facts are read or refused', () => {
    const descriptors = ['descriptor-v1', 'descriptor-v2'].flatMap((name) => Object.values(fixture(name)));
    const createInfo = { kind: 'image', format: 'VK_FORMAT_R8_UNORM', extent: { width: '8' }, usage: 'sampled | 0x8' };
    const payload = {
      size: '0x1000',
      valid: 'VK_TRUE',
      memoryTypeBits: [1, 2],
      hardwareBuffer: { format: 1, usage: 256 },
    };
    const others = { payload, resource: { createInfo, size: 64, bufferCollection: { collection: '0x1', index: 0 } } };
    holds(damagedValue([...descriptors, others, others]), 500, (given, ends) => {
      ends.of(() => judge(IMPORT, readFacts(given)));
    });
  });
});
