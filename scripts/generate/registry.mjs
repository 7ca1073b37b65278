// Reads vk.xml into plain maps. Only what Vulkan itself has is kept: no Vulkan SC, no disabled extension.
import { readFileSync } from 'node:fs';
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

function readType(node) {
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
  const colour = children(node, 'component').every((each) => 'RGBA'.includes(attribute(each, 'name')));
  const plain = colour && !node.hasAttribute('compressed') && !node.hasAttribute('chroma');
  return [attribute(node, 'name'), plain ? Number(attribute(node, 'blockSize')) : undefined];
}

export function readRegistry(path) {
  const root = new DOMParser().parseFromString(readFileSync(path, 'utf8'), 'text/xml').documentElement;
  const section = (outer, inner) => children(root, outer).flatMap((node) => children(node, inner));

  const types = new Map(
    section('types', 'type')
      .map(readType)
      .map((type) => [type.name, type]),
  );
  const commands = new Map();
  for (const node of section('commands', 'command').filter((each) => !each.hasAttribute('alias'))) {
    const { name, type } = readDeclaration(children(node, 'proto')[0]);
    commands.set(name, { name, returns: type, parameters: children(node, 'param').map(readDeclaration) });
  }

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
    const origin = attribute(provider, 'name');
    for (const node of children(provider, 'require').flatMap(elements).filter(forVulkan)) {
      const name = attribute(node, 'name');
      if (node.tagName === 'type' && !origins.has(name)) origins.set(name, origin);
      if (node.hasAttribute('extends'))
        addValue(attribute(node, 'extends'), node, origin, attribute(provider, 'number'));
    }
  }

  const [, major, minor] = /\(0, (\d+), (\d+),/.exec(types.get('VK_HEADER_VERSION_COMPLETE').text);
  return {
    version: `${major}.${minor}.${/(\d+)\s*$/.exec(types.get('VK_HEADER_VERSION').text)[1]}`,
    copyright: /Copyright.*/.exec(childText(root, 'comment'))[0].trim(),
    vendors: section('tags', 'tag').map((node) => attribute(node, 'name')),
    texelSizes: new Map(section('formats', 'format').map(readFormat)),
    types,
    commands,
    constants,
    enums,
    origins,
  };
}
