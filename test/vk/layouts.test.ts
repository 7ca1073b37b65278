// The generated declarations and tables, held against the official headers by the compiler. Only the committed files
// are read, never vk.xml, so that this holds for the headers of any later version too.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import * as tables from '../../lib/vk/generated/enums.js';
import { allocateInfoLayout, chainLayouts } from '../../lib/vk/generated/structures.js';
import { nameTables } from '../../scripts/generate/surface.mjs';
import { locate } from '../../scripts/setup/index.mjs';

const headers = locate('vulkan-headers');
const OFFICIAL = join(import.meta.dirname, '../driver/vulkan_all.h');
const OURS = join(import.meta.dirname, '../../native/generated/vulkan.h');

describe.runIf(headers && process.platform === 'linux')('against the official headers', () => {
  let folder;
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'vkmem-'));
  });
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
    const ours = readFileSync(OURS, 'utf8');
    const layouts = [...ours.matchAll(/^struct (\w+) \{([^}]*)\}/gm)].flatMap(([, name, body]) => [
      `sizeof(${name})`,
      ...[...body.matchAll(/(\w+)(?:\[\w+\])*;/g)].map(([, member]) => `offsetof(${name}, ${member})`),
    ]);
    const expressions = [...layouts, ...ours.match(/\bVK_\w+(?= = )/g)];
    expect(expressions).toEqual(
      expect.arrayContaining(['offsetof(VkMemoryAllocateInfo, memoryTypeIndex)', 'VK_WHOLE_SIZE', 'VK_TIMEOUT']),
    );
    expect(evaluate(OURS, expressions)).toEqual(evaluate(OFFICIAL, expressions));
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
    const official = readFileSync(join(headers.include, 'vulkan/vulkan_core.h'), 'utf8').concat(
      readFileSync(join(headers.include, 'vulkan/vulkan_metal.h'), 'utf8'),
    );
    for (const { registryType, table, prefix } of nameTables) {
      const [body] = new RegExp(`typedef enum ${registryType} \\{[^}]*`).exec(official);
      for (const [short, value] of Object.entries(tables[table].values)) {
        const stem = prefix + short.replaceAll('-', '_');
        const suffix = registryType.includes('FlagBits') ? '_BIT(_[A-Z]+)?' : '(_EXT|_KHR)?';
        ours[new RegExp(`\\b${stem}${suffix}(?= = )`, 'i').exec(body)?.[0] ?? stem] = value;
      }
    }
    Object.assign(ours, tables.results.values);
    expect(ours).toEqual(evaluate(OFFICIAL, Object.keys(ours)));
  }, 60_000);
});
