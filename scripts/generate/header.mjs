// Writes the C++ declarations of the surface.
import * as surface from './surface.mjs';

const PLATFORM_TYPES = { HANDLE: 'void*', LPCWSTR: 'const wchar_t*' };

/** The types that the surface needs, each after those that it needs itself. */
export function usedTypes(registry) {
  const seen = new Set();
  const ordered = [];
  const visit = (name) => {
    if (seen.has(name)) return;
    seen.add(name);
    const type = registry.types.get(name);
    if (type.category === 'define' || (!type.category && !(name in PLATFORM_TYPES))) return;
    if (type.category === 'bitmask' && type.bits) visit(type.bits);
    [...type.mentions, ...type.members.map((member) => member.type)].forEach(visit);
    ordered.push(type);
  };
  for (const { mentions } of allCommands(registry)) mentions.forEach(visit);
  surface.chainedTypes.forEach(visit);
  return ordered;
}

export function allCommands(registry) {
  const names = [...surface.entryCommands, ...surface.coreCommands, ...surface.extensionCommands];
  return names.map((name) => registry.commands.get(name));
}

function enumerators(registry, name, types) {
  const values = [...registry.enums.get(name).values()];
  if (surface.opaqueEnums.includes(name)) return [];
  if (name === 'VkStructureType')
    return values.filter((each) => types.some((type) => type.members[0]?.fixedValue === each.name));
  return values.filter(
    ({ origin }) =>
      name === 'VkResult' || /^VK_VERSION|debug_utils|portability|dma_buf|hardware_buffer|screen_buffer/.test(origin),
  );
}

function functionPointer(name, { returns, parameters }) {
  return `using ${name} = ${returns} (*)(${parameters.map(({ text }) => text).join(', ')});`;
}

function declare(registry, type, types) {
  const body = (lines) => (lines.length === 0 ? '{};' : `{\n${lines.map((line) => `  ${line}\n`).join('')}};`);
  switch (type.category) {
    case 'handle':
      return `using ${type.name} = struct ${type.name}_T*;`;
    case 'enum': {
      const lines = enumerators(registry, type.name, types).map(({ name, value }) => `${name} = ${value},`);
      return `enum ${type.name} : int32_t ${body(lines)}`;
    }
    case 'struct':
      return `struct ${type.name} ${body(type.members.map(({ text }) => `${text};`))}`;
    case 'funcpointer':
      return functionPointer(type.name, type);
    case undefined:
      return `using ${type.name} = ${PLATFORM_TYPES[type.name]};`;
    default:
      return type.text.replace(/\s+/g, ' ');
  }
}

/** `X(command, required)` for each command that is looked up through the given kind of object. */
function commandList(registry, level) {
  const levelOf = ({ parameters: [{ type }] }) => {
    if (type === 'VkInstance' || type === 'VkPhysicalDevice') return 'INSTANCE';
    return registry.types.get(type).category === 'handle' ? 'DEVICE' : 'GLOBAL';
  };
  const lines = allCommands(registry)
    .filter((command) => !surface.entryCommands.includes(command.name) && levelOf(command) === level)
    .map(({ name }) => `  X(${name}, ${surface.coreCommands.includes(name)})`);
  return [`#define VKMEM_${level}_COMMANDS(X)`, ...lines].join(' \\\n');
}

export function header(registry) {
  const types = usedTypes(registry);
  const lengths = types.flatMap(({ members }) => members.flatMap(({ lengthConstant }) => lengthConstant ?? []));
  const constants = [...new Set([...surface.constants, ...lengths])].map((name) => {
    const { type, value } = registry.constants.get(name);
    return `inline constexpr ${type} ${name} = ${value};`;
  });
  const prototypes = allCommands(registry).map((command) => functionPointer(`PFN_${command.name}`, command));
  return [
    '#pragma once',
    '#include <cstddef>\n#include <cstdint>',
    'static_assert(sizeof(void*) == 8, "These declarations assume 64-bit handles and a single calling convention");',
    constants.join('\n'),
    types.map((type) => declare(registry, type, types)).join('\n'),
    prototypes.join('\n'),
    ...['GLOBAL', 'INSTANCE', 'DEVICE'].map((level) => commandList(registry, level)),
  ].join('\n\n');
}
