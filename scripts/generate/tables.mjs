// Writes the TypeScript tables: names, values and the layouts of the structures that an allocation can chain.
import { formerNames, limitedToVulkan11, nameTables } from './surface.mjs';

const HEAD = 'VkMemoryAllocateInfo';
const ASPECT = { color: 0x1, depth: 0x2, stencil: 0x4, plane0: 0x10 };
const EIGHT_BYTES = ['uint64_t', 'VkDeviceSize', 'HANDLE', 'LPCWSTR', 'MTLBuffer_id'];

function values(registry, type) {
  const all = [...registry.enums.get(type).values()].flatMap((each) =>
    each.name in formerNames ? [{ ...each, name: formerNames[each.name] }, each] : each,
  );
  return limitedToVulkan11.includes(type) ? all.filter(({ origin }) => /^VK_VERSION_1_[01]$/.test(origin)) : all;
}

/** The values of a table, each under its short name. */
function shortNames(registry, { registryType, prefix }) {
  const suffix = new RegExp(`(_BIT)?(_(${registry.vendors.join('|')}))?$`);
  const named = new Map();
  for (const each of values(registry, registryType)) {
    const short = each.name.slice(prefix.length).replace(suffix, '').toLowerCase().replaceAll('_', '-');
    if (named.has(short)) throw new Error(`${each.name} and ${named.get(short).name} would both be '${short}'`);
    named.set(short, each);
  }
  return named;
}

/** Rows of `formatAspects`. */
function aspectsOf(registry, name) {
  const { blockSize, blockExtent, bits, planes } = registry.formats.get(name);
  if (planes.length > 0) {
    const sizeOf = (format) => registry.formats.get(format).blockSize;
    return planes.map(({ compatible, divisors }, i) => [ASPECT.plane0 << i, sizeOf(compatible), 1, 1, ...divisors]);
  }
  // In a buffer, depth and stencil are apart, and 24 bits of depth take four bytes.
  const depth = bits.D ? [[ASPECT.depth, bits.D === 16 ? 2 : 4, 1, 1, 1, 1]] : [];
  const stencil = bits.S ? [[ASPECT.stencil, 1, 1, 1, 1, 1]] : [];
  return bits.D || bits.S ? [...depth, ...stencil] : [[ASPECT.color, blockSize, ...blockExtent, 1, 1]];
}

export function enums(registry) {
  const tables = nameTables.map((table) => {
    const entries = [...shortNames(registry, table)];
    const number = (value) => (table.registryType.includes('FlagBits') ? `0x${value.toString(16)}` : value);
    return `/** A value of \`${table.registryType}\`. */
      export type ${table.type} = ${entries.map(([name]) => `'${name}'`).join(' | ')};
      export const ${table.table} = new Names<${table.type}>('${table.what}', {
        ${entries.map(([name, { value }]) => `'${name}': ${number(value)}`).join(', ')} });`;
  });
  const texelSizes = [];
  const formatAspects = [];
  for (const { name, value } of values(registry, 'VkFormat').filter((each) => each.value !== 0)) {
    const aspects = aspectsOf(registry, name);
    const [[mask, blockSize, blockWidth]] = aspects;
    if (mask === ASPECT.color && blockWidth === 1) texelSizes.push(`${value}: ${blockSize}`);
    else formatAspects.push(`${value}: ${JSON.stringify(aspects)}`);
  }
  const results = values(registry, 'VkResult').filter(({ value }) => value < 0);
  return [
    "import { Names } from '../names.js';",
    ...tables,
    `/** Bytes per texel, by the value of each format that is one plane of colour, texel by texel. */
      export const texelSizes: Readonly<Record<number, number>> = {${texelSizes.join(', ')}};`,
    `type AspectRow = readonly [mask: number, blockSize: number, blockWidth: number, blockHeight: number, widthDivisor: number, heightDivisor: number];`,
    `/** The aspects of every other format. */
      export const formatAspects: Readonly<Record<number, readonly AspectRow[]>> = {${formatAspects.join(', ')}};`,
    `/** The error codes of \`VkResult\`. */
      export const results = new Names<\`VK_\${string}\`>('result', {${results.map(({ name, value }) => `${name}: ${value}`).join(', ')}});`,
  ].join('\n\n');
}

/** The head structure and all that extend it, as every 64-bit ABI lays them out: each member aligned to its size. */
export function layouts(registry) {
  const chained = [...registry.types.values()].filter(
    (type) => type.extends.includes(HEAD) && registry.origins.has(type.name),
  );
  return [registry.types.get(HEAD), ...chained.sort((a, b) => (a.name < b.name ? -1 : 1))].map((type) => {
    let end = 0;
    const members = type.members.map((member) => {
      const wide =
        member.pointer || EIGHT_BYTES.includes(member.type) || registry.types.get(member.type).category === 'handle';
      const size = wide ? 8 : 4;
      const offset = Math.ceil(end / size) * size;
      end = offset + size;
      return { name: member.name, type: member.type + (member.pointer ? '*' : ''), offset, size };
    });
    return {
      name: type.name,
      sType: registry.enums.get('VkStructureType').get(type.members[0].fixedValue),
      origin: registry.origins.get(type.name),
      allowDuplicate: type.allowDuplicate,
      size: Math.ceil(end / 8) * 8,
      members: members.slice(2),
    };
  });
}

export function structures(registry) {
  const entry = ({ sType, origin, allowDuplicate, size, members }) => `{
    sType: ${sType.value}, sTypeName: '${sType.name}', providedBy: '${origin}', allowDuplicate: ${allowDuplicate}, size: ${size},
    members: {\n${members.map(({ name, type, offset, size }) => `${name}: { type: '${type}', offset: ${offset}, size: ${size} }`).join(',\n')} } }`;
  const [head, ...chained] = layouts(registry);
  return `// Layouts for 64-bit processes. Each structure starts with sType at 0 and pNext at 8, which \`members\` leaves out.

    export const allocateInfoLayout = ${entry(head)} as const;

    /** The structures that extend \`${HEAD}\`. */
    export const chainLayouts = {${chained.map((layout) => `\n${layout.name}: ${entry(layout)}`).join(',')}} as const;`;
}
