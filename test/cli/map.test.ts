import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';

import { COLOURS } from '../../lib/cli/map/svg.js';
import { folder, parseXml, save, vkmem } from './command.js';

const MiB = 2 ** 20;

function dumpOf(pool: object, rest: object = {}): object {
  return {
    General: { API: 'Vulkan', GPU: 'Test GPU' },
    MemoryInfo: {
      'Heap 0': { Size: 8192 * MiB, Flags: ['DEVICE_LOCAL'], MemoryPools: { 'Type 1': { Flags: ['DEVICE_LOCAL'] } } },
      'Heap 1': { Size: 256 * MiB, Flags: [], MemoryPools: { 'Type 0': { Flags: ['HOST_VISIBLE', 256] } } },
    },
    DefaultPools: { 'Type 0': { Blocks: {}, DedicatedAllocations: [] }, 'Type 1': pool },
    ...rest,
  };
}

function poolOf(TotalBytes: number, Suballocations: object[]): object {
  return { Blocks: { 0: { TotalBytes, Suballocations } } };
}

function draw(dump: unknown) {
  const { code, stdout, stderr } = vkmem(['map', save('dump.json', dump)]);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  const all = parseXml(stdout);
  const contents = (name: string) => all(name).map((element) => element.textContent);
  /** The boxes of one colour, less the one in the legend. */
  const boxes = (fill: string) =>
    all('rect')
      .filter((rect) => rect.getAttribute('fill') === fill)
      .slice(1)
      .map((rect) => ['x', 'width', 'height'].map((name) => Number(rect.getAttribute(name))));
  return { svg: stdout, all, texts: contents('text'), tooltips: contents('title'), boxes };
}

const SMALL = dumpOf(
  poolOf(8 * MiB, [
    { Offset: 0, Type: 'BUFFER', Size: 2 * MiB, Name: 'mesh' },
    { Offset: 2 * MiB, Type: 'FREE', Size: 2 * MiB },
    { Offset: 4 * MiB, Type: 'IMAGE_OPTIMAL', Size: 4 * MiB, CustomData: '00F5D987' },
  ]),
  {
    CustomPools: {
      'Type 0': [{ Name: '0 - frames', DedicatedAllocations: [{ Type: 'IMAGE_LINEAR', Size: MiB, Name: 'scan' }] }],
    },
  },
);

test('draws each pool under its heap, with names and a legend', () => {
  const { texts } = draw(SMALL);
  expect(texts).toEqual(expect.arrayContaining(Object.keys(COLOURS)));
  expect(texts.filter((text) => /^(Test|Heap|Default|Pool|Block|Dedicated|mesh,|scan,)/.test(text!))).toEqual([
    'Test GPU',
    'Heap 0 (8 GiB, device-local)',
    'Default pool, Type 1 (device-local)',
    'Block 0, 8 MiB',
    'mesh, 2 MiB',
    'Heap 1 (256 MiB)',
    'Pool 0 - frames, Type 0 (host-visible, 0x100)',
    'Dedicated, 1 MiB',
    'scan, 1 MiB',
  ]);
});

test('orders heaps by number, however the file does', () => {
  const MemoryInfo = { 'Heap 10': {}, 'Heap 2': {}, 'Heap 1': {} };
  const { texts } = draw(dumpOf({}, { MemoryInfo }));
  expect(texts.filter((text) => text!.startsWith('Heap'))).toEqual(['Heap 1', 'Heap 2', 'Heap 10']);
});

test('places allocations to scale', () => {
  const { boxes } = draw(SMALL);
  const [left, width] = boxes(COLOURS.free)[0] as [number, number];
  expect(boxes(COLOURS.buffer)).toEqual([[left, width / 4 - 1, 22]]);
  expect(boxes(COLOURS['optimal image'])).toEqual([[left + width / 2, width / 2 - 1, 22]]);
});

test('shows and names an allocation far smaller than a pixel', () => {
  const { boxes, texts, tooltips } = draw(
    dumpOf(poolOf(6144 * MiB, [{ Offset: 5120 * MiB + 1, Type: 'BUFFER', Size: 16, Name: 'leak' }])),
  );
  expect(boxes(COLOURS.buffer).map((box) => box.slice(1))).toEqual([[4, 2]]);
  expect(tooltips).toContain('buffer, 16 bytes at offset 5368709121: leak');
  expect(texts).toContain('leak: 16 B');
});

test('writes a file, and prints the totals', () => {
  expect(vkmem(['map', save('dump.json', SMALL), '-o', 'new/map.svg']).stdout).toBe(
    'Wrote new/map.svg: 3 allocations (1 dedicated), 1 block, 7 MiB used of 9 MiB\n',
  );
  const input = Buffer.from(`\ufeff${JSON.stringify(SMALL)}`, 'utf16le');
  expect(JSON.parse(vkmem(['map', '-', '--output=piped.svg', '--json'], { input }).stdout)).toEqual({
    output: 'piped.svg',
    device: 'Test GPU',
    blocks: 1,
    dedicated: 1,
    allocations: 3,
    usedBytes: 7 * MiB,
    heldBytes: 9 * MiB,
  });
  expect(readFileSync(join(folder, 'piped.svg'))).toEqual(readFileSync(join(folder, 'new/map.svg')));
});

test.each([
  ['</text><a href="x">&amp;]]><!--', '</text><a href="x">&amp;]]><!--'],
  ['a\0\x1b\n\ud800\uffff\u202eb', 'a\\u0000\\u001b\\u000a\\ud800\\uffff\\u202eb'],
  ['影 😀 $& __proto__', '影 😀 $& __proto__'],
])('keeps the name %j as text', (Name, shown) => {
  const pool = { Name, DedicatedAllocations: [{ Type: 'BUFFER', Size: 1, Name }] };
  const { all, texts, tooltips } = draw(dumpOf({}, { General: { GPU: Name }, CustomPools: { 'Type 1': [pool] } }));
  expect(new Set(all('*').map(({ tagName }) => tagName))).toEqual(
    new Set(['svg', 'desc', 'rect', 'text', 'g', 'title']),
  );
  expect(texts).toEqual(expect.arrayContaining([shown, `Pool ${shown}, Type 1 (device-local)`, `${shown}, 1 B`]));
  expect(tooltips).toContain(shown);
});

test('sums a name over its composed and decomposed spellings', () => {
  const DedicatedAllocations = ['caf\u00e9', 'cafe\u0301'].map((Name) => ({ Type: 'BUFFER', Size: 1, Name }));
  expect(draw(dumpOf({ DedicatedAllocations })).texts).toContain('caf\u00e9 ×2: 2 B');
});

test('cuts a long name short, between characters', () => {
  const { svg, texts } = draw(dumpOf({ DedicatedAllocations: [{ Type: 'BUFFER', Size: 1, Name: '😀'.repeat(1e5) }] }));
  expect(svg.length).toBeLessThan(10_000);
  expect(texts).toContainEqual(expect.stringMatching(/^(😀)+…$/u));
});

test('draws a name that is not UTF-8, with a warning', () => {
  const dump = JSON.stringify(dumpOf({ DedicatedAllocations: [{ Type: 'BUFFER', Size: 1, Name: 'Größe' }] }));
  const { code, stdout, stderr } = vkmem(['map', save('latin.json', Buffer.from(dump, 'latin1'))]);
  expect(code).toBe(0);
  expect(stdout).toContain('Gr\ufffd\ufffde');
  expect(stderr).toMatch(/warning: latin.json: line 1, column \d+: these bytes are not UTF-8/);
});

// The second byte of 表 and of ソ is that of a backslash.
test.each([
  ['as VMA escapes them', '\x95\\\\\x83\\\\'],
  ['as an editor saves them', '\x95\\\x83\\'],
  ['with a quote after such a byte', '\x95\\\\"\x83\\u'],
])('draws names in CP932 %s, with a warning', (_, name) => {
  const DedicatedAllocations = ['NAME', 'next'].map((Name) => ({ Name, Type: 'BUFFER', Size: 1 }));
  const dump = Buffer.from(JSON.stringify(dumpOf({ DedicatedAllocations })).replace('NAME', name), 'latin1');
  const { code, stdout, stderr } = vkmem(['map', save('cp932.json', dump)]);
  expect(code).toBe(0);
  expect(stdout).toMatch(/>\ufffd.*\ufffd.*: 1 B<[^]*>next: 1 B</);
  expect(stderr).toMatch(/^vkmem: warning: .* not UTF-8.*\n$/);
});

test('draws the pools after the 500th as one', () => {
  const pools = Array(503).fill({ DedicatedAllocations: [{ Type: 'BUFFER', Size: 1024 }] });
  const { stdout } = vkmem(['map', save('pools.json', dumpOf({}, { CustomPools: { 'Type 1': pools } }))]);
  expect(stdout).toMatch(/>Pool 499, [^]*>3 more pools, Type 1.*\n.*>3 allocations \(3 dedicated\)/);
});

// As objects, the contents of each of these files would take several times this heap.
describe('within a heap of 48 MiB', () => {
  const env = { NODE_OPTIONS: '--max-old-space-size=48' };
  const EMPTY_OBJECTS = `[${'{},'.repeat(3e6)}{}]`;

  test('draws 300,000 allocations, and finds the name that holds the most', () => {
    const nameOf = (index: number) => (index % 200_000 === 0 ? 'spread out' : `mesh ${index}`);
    const DedicatedAllocations = Array.from({ length: 300_000 }, (_, index) => ({
      Type: 'BUFFER',
      Size: index === 0 ? 1 : index === 200_000 ? 500 : 16,
      Name: nameOf(index),
    }));
    const { code, stdout } = vkmem(['map', save('large.json', JSON.stringify(dumpOf({ DedicatedAllocations })))], {
      env,
    });
    expect(code).toBe(0);
    expect(stdout).toMatch(/>300,000 allocations[^]*>spread out ×2: 501 B<[^]*>over 131,064 other names: 4.6 MiB</);
  });

  test.each([
    ['an array', EMPTY_OBJECTS],
    ['an object', `{"General": {"items": ${EMPTY_OBJECTS}}}`],
  ])('refuses %s of millions of values that is no dump', (_, content) => {
    const { code, stderr } = vkmem(['map', save('other.json', content)], { env });
    expect([code, stderr]).toEqual([2, expect.stringContaining('This is no dump')]);
  });
});

const many = <Item>(make: (index: number) => Item): Item[] => Array.from({ length: 100_000 }, (_, i) => make(i));
const buffer = (index: number, Offset?: number) => ({ Offset, Type: 'BUFFER', Size: 256, Name: `particles ${index}` });

test.each([
  [
    'in one block',
    () =>
      poolOf(
        512e5,
        many((index) => buffer(index, index * 512)),
      ),
    0.5,
  ],
  ['dedicated', () => ({ DedicatedAllocations: many(buffer) }), 1],
  [
    'in as many blocks',
    () => ({ Blocks: Object.fromEntries(many((id) => [id, { TotalBytes: 1024, Suballocations: [buffer(id, 0)] }])) }),
    0.25,
  ],
])('draws 100,000 allocations %s on about a screen, true to how full it is', (_, pool, share) => {
  // Above the limit of the other commands' files.
  const { svg, all, boxes, texts } = draw(JSON.stringify(dumpOf(pool())).padEnd(17 * MiB));
  const area = (fill: string): number => boxes(fill).reduce((sum, [, width, height]) => sum + width! * height!, 0);
  expect(svg.length).toBeLessThan(2 * MiB);
  expect(Number(all('svg')[0]!.getAttribute('height'))).toBeLessThan(1500);
  expect(area(COLOURS.buffer) / area(COLOURS.free)).toBeCloseTo(share, 2);
  expect(texts).toContain('99,992 other names: 24.4 MiB');
});

test.each([
  [{ allocationSize: 1 }, 'This is no dump'],
  [dumpOf({}, { DefaultPools: undefined }), 'detailedMap = VK_TRUE'],
  [dumpOf({}, { CustomPools: { 'Type 9': [{}] } }), "CustomPools['Type 9'][0] is in a memory type that no heap"],
  [dumpOf({ Blocks: { 0: { TotalBytes: 8, UnusedBytes: 4 } } }), 'lists no Suballocations'],
  [dumpOf(poolOf(8, [{ Offset: 4, Type: 'BUFFER', Size: 5 }])), "Expected an end within the block's 8 bytes"],
  [dumpOf(poolOf(8, [{ Offset: 0, Type: 'BUFFER', Size: -1 }])), "Blocks['0'].Suballocations[0].Size, received -1"],
  [dumpOf(poolOf(8, Array(2).fill({ Offset: 0, Type: 'BUFFER', Size: 5 }))), 'allocations that overlap'],
  ['{"General": {\n', 'line 2, column 1'],
])('refuses a faulty dump and leaves the old picture: %#', (dump, message) => {
  const { code, stdout, stderr } = vkmem(['map', save('bad.json', dump), '-o', save('old.svg', 'old')]);
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
  expect(stderr).toMatch(/^vkmem: bad.json: .*\n$/);
  expect(stderr).toContain(message);
  expect(readFileSync(join(folder, 'old.svg'), 'utf8')).toBe('old');
});

test.each([
  [['-o', './dump.json'], 'would overwrite the dump'],
  [['-o', 'dump.json/map.svg'], 'Cannot write dump.json/map.svg'],
  [['--json'], 'Name a file for the picture'],
])('refuses the output %j', (args, message) => {
  const { code, stderr } = vkmem(['map', save('dump.json', SMALL), ...args]);
  expect(code).toBe(2);
  expect(stderr).toContain(message);
  expect(JSON.parse(readFileSync(join(folder, 'dump.json'), 'utf8'))).toEqual(SMALL);
});
