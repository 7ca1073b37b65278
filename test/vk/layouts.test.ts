// The generated declarations and tables, held against the official headers by the compiler.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import * as tables from '../../lib/vk/generated/enums.js';
import { allocateInfoLayout, chainLayouts } from '../../lib/vk/generated/structures.js';
import { enumerators, usedTypes } from '../../scripts/generate/header.mjs';
import { readRegistry } from '../../scripts/generate/registry.mjs';
import { constants, nameTables } from '../../scripts/generate/surface.mjs';
import { shortNames } from '../../scripts/generate/tables.mjs';
import { locate } from '../../scripts/setup/index.mjs';

const headers = locate('vulkan-headers');
const OFFICIAL = join(import.meta.dirname, '../driver/vulkan_all.h');
const OURS = join(import.meta.dirname, '../../native/generated/vulkan.h');

describe.runIf(headers && process.platform === 'linux')('against the Vulkan 1.4.309 headers', () => {
  let registry, folder;
  beforeAll(() => {
    registry = readRegistry(join(headers.registry, 'vk.xml'));
    folder = mkdtempSync(join(tmpdir(), 'vkmem-'));
  }, 60_000);
  afterAll(() => rmSync(folder, { recursive: true }));

  /** The value of each C expression under a header. */
  function evaluate(header, expressions) {
    const input = `#include <cstddef>\n#include <cstdio>\n#include "${header}"
      int main() { for (long long value : {${expressions.map((each) => `(long long)(${each})`).join(',\n')}}) printf("%lld\\n", value); }`;
    const program = join(folder, 'program');
    const flags = ['-std=c++20', '-DVK_ENABLE_BETA_EXTENSIONS', '-include', 'initializer_list', `-I${headers.include}`];
    execFileSync('c++', [...flags, '-x', 'c++', '-', '-o', program], { input });
    const values = execFileSync(program, { encoding: 'utf8' }).split('\n');
    return Object.fromEntries(expressions.map((each, index) => [each, Number(values[index])]));
  }

  it('has the same sizes, offsets and values in C++', () => {
    const types = usedTypes(registry);
    const expressions = types.flatMap(({ name, category, members }) => [
      `sizeof(${name})`,
      ...members.map((member) => `offsetof(${name}, ${member.name})`),
      ...(category === 'enum' ? enumerators(registry, name, types).map((each) => each.name) : []),
    ]);
    expect(expressions).toContain('offsetof(VkMemoryAllocateInfo, memoryTypeIndex)');
    expect(evaluate(OURS, [...expressions, ...constants])).toEqual(evaluate(OFFICIAL, [...expressions, ...constants]));
  }, 60_000);

  it('has the same in TypeScript', () => {
    const ours = {};
    for (const [name, layout] of Object.entries({ VkMemoryAllocateInfo: allocateInfoLayout, ...chainLayouts })) {
      ours[`sizeof(${name})`] = layout.size;
      ours[layout.sTypeName] = layout.sType;
      for (const [member, { offset, size }] of Object.entries(layout.members)) {
        ours[`offsetof(${name}, ${member})`] = offset;
        ours[`sizeof(${name}::${member})`] = size;
      }
    }
    for (const table of nameTables) {
      for (const [short, { name }] of shortNames(registry, table)) ours[name] = tables[table.table].values[short];
    }
    Object.assign(ours, tables.results.values);
    expect(Object.keys(chainLayouts)).toHaveLength(20);
    expect(ours).toEqual(evaluate(OFFICIAL, Object.keys(ours)));
  }, 60_000);
});
