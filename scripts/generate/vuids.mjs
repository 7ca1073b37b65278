// Lists the rules of each command and structure in the surface, so that the tests need no particular registry.
import { allCommands, usedTypes } from './header.mjs';
import { layouts } from './tables.mjs';

/** A line for each: its name, then what follows `VUID-name-` in each of its identifiers. */
export function vuids(registry) {
  const owners = [allCommands(registry), usedTypes(registry), layouts(registry)].flat().map(({ name }) => name);
  const lines = [...new Set(owners)].sort().flatMap((owner) => {
    const rules = Object.values(registry.validUsage[owner] ?? {}).flat();
    return rules.length === 0 ? [] : [owner, ...rules.map(({ vuid }) => vuid.slice(`VUID-${owner}-`.length))].join(' ');
  });
  return lines.join('\n');
}
