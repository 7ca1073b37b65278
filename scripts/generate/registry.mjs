// Reads vk.xml and validusage.json into plain maps. Only what Vulkan itself has is kept: no Vulkan SC, no disabled extension.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DOMParser } from '@xmldom/xmldom';

const elements = (node) => Array.from(node.childNodes).filter((each) => each.nodeType === each.ELEMENT_NODE);
const attribute = (node, name) => node.getAttribute(name) ?? undefined;
const list = (node, name) => attribute(node, name)?.split(',');
const forVulkan = (node) => (list(node, 'api') ?? list(node, 'supported') ?? ['vulkan']).includes('vulkan');
const children = (node, tag) => elements(node).filter((each) => each.tagName === tag && forVulkan(each));
const childText = (node, tag) => children(node, tag)[0]?.textContent;

/** A member, parameter or prototype. */
function readDeclaration(node) {
  const parts = Array.from(node.childNodes).filter((each) => each.nodeName !== 'comment');
  const text = parts.map((each) => (each.nodeName === 'name' ? ' ' : '') + each.textContent).join('');
  return {
    name: childText(node, 'name'),
    type: childText(node, 'type'),
    text: text.replace(/\s+/g, ' ').trim(),
    pointer: text.includes('*'),
    lengthConstant: childText(node, 'enum'),
    fixedValue: attribute(node, 'values'),
  };
}

/** A command, or a pointer to a function. */
function readFunction(node) {
  const { name, text } = readDeclaration(children(node, 'proto')[0]);
  const parameters = children(node, 'param').map(readDeclaration);
  const mentions = [childText(children(node, 'proto')[0], 'type'), ...parameters.map(({ type }) => type)];
  return { name, returns: text.slice(0, -name.length).trim(), parameters, mentions };
}

function readType(node) {
  if (attribute(node, 'category') === 'funcpointer')
    return { ...readFunction(node), category: 'funcpointer', extends: [], members: [] };
  return {
    name: attribute(node, 'name') ?? childText(node, 'name'),
    category: attribute(node, 'category'),
    alias: attribute(node, 'alias'),
    bits: attribute(node, 'requires'),
    extends: list(node, 'structextends') ?? [],
    allowDuplicate: attribute(node, 'allowduplicate') === 'true',
    members: children(node, 'member').map(readDeclaration),
    mentions: children(node, 'type').map((each) => each.textContent),
    text: node.textContent,
  };
}

function enumValue(node, extensionNumber) {
  if (node.hasAttribute('bitpos')) return 2 ** Number(attribute(node, 'bitpos'));
  if (node.hasAttribute('value')) return Number(attribute(node, 'value'));
  const block = Number(attribute(node, 'extnumber') ?? extensionNumber) - 1;
  return (attribute(node, 'dir') === '-' ? -1 : 1) * (1e9 + block * 1000 + Number(attribute(node, 'offset')));
}

function readFormat(node) {
  const number = (from, name) => Number(attribute(from, name));
  const format = {
    blockSize: number(node, 'blockSize'),
    blockExtent: (list(node, 'blockExtent') ?? [1, 1]).slice(0, 2).map(Number),
    bits: Object.fromEntries(
      children(node, 'component').map((each) => [attribute(each, 'name'), number(each, 'bits')]),
    ),
    planes: children(node, 'plane').map((each) => ({
      compatible: attribute(each, 'compatible'),
      divisors: [number(each, 'widthDivisor'), number(each, 'heightDivisor')],
    })),
  };
  return [attribute(node, 'name'), format];
}

/** Such as '1.4.363'. It is found without parsing, so that it works on a registry of any later form. */
export function registryVersion(folder) {
  const text = readFileSync(join(folder, 'vk.xml'), 'utf8');
  const [, major, minor] = /VK_HEADER_VERSION_COMPLETE\b.*?\(0, (\d+), (\d+),/.exec(text);
  return `${major}.${minor}.${/\bVK_HEADER_VERSION<\/name> (\d+)/.exec(text)[1]}`;
}

export function readRegistry(folder) {
  const read = (name) => readFileSync(join(folder, name), 'utf8');
  const root = new DOMParser().parseFromString(read('vk.xml'), 'text/xml').documentElement;
  const section = (outer, inner) => children(root, outer).flatMap((node) => children(node, inner));

  const types = new Map(
    section('types', 'type')
      .map(readType)
      .map((type) => [type.name, type]),
  );
  const commands = new Map(
    section('commands', 'command')
      .filter((node) => !node.hasAttribute('alias'))
      .map(readFunction)
      .map((command) => [command.name, command]),
  );

  const constants = new Map();
  const enums = new Map();
  const addValue = (type, node, origin, extensionNumber) => {
    const name = attribute(node, 'name');
    if (node.hasAttribute('alias') || enums.get(type).has(name)) return;
    enums.get(type).set(name, { name, value: enumValue(node, extensionNumber), origin });
  };
  for (const group of children(root, 'enums')) {
    const type = attribute(group, 'name');
    enums.set(type, new Map());
    for (const node of children(group, 'enum')) {
      if (type !== 'API Constants') addValue(type, node, 'VK_VERSION_1_0');
      else constants.set(attribute(node, 'name'), { type: attribute(node, 'type'), value: attribute(node, 'value') });
    }
  }

  // Core versions come first, so the origin of a promoted name is its version.
  const origins = new Map();
  for (const provider of [...children(root, 'feature'), ...section('extensions', 'extension')]) {
    // The registry divides each core version into parts, such as VK_BASE_VERSION_1_1, that no device knows of.
    const origin = attribute(provider, 'name').replace(/^VK_[A-Z]+_VERSION_/, 'VK_VERSION_');
    for (const node of children(provider, 'require').flatMap(elements).filter(forVulkan)) {
      const name = attribute(node, 'name');
      if (node.tagName === 'type' && !origins.has(name)) origins.set(name, origin);
      if (node.hasAttribute('extends'))
        addValue(attribute(node, 'extends'), node, origin, attribute(provider, 'number'));
    }
  }

  return {
    copyright: /Copyright.*/.exec(childText(root, 'comment'))[0].trim(),
    vendors: section('tags', 'tag').map((node) => attribute(node, 'name')),
    formats: new Map(section('formats', 'format').map(readFormat)),
    types,
    commands,
    constants,
    enums,
    origins,
    validUsage: JSON.parse(read('validusage.json')).validation,
  };
}
