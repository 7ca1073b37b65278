import type { InspectOptionsStylized } from 'node:util';

type Inspect = (value: unknown, options: InspectOptionsStylized) => string;

/** Makes `console.log` show these public getters of a class, in place of its internals or of nothing at all. */
export function showMembers<Instance extends { readonly disposed: boolean }>(
  { prototype }: { readonly prototype: Instance },
  members: readonly (keyof Instance & string)[],
): void {
  function show(this: Instance, _depth: number, options: InspectOptionsStylized, inspect: Inspect): string {
    const shown = this.disposed ? { disposed: true } : Object.fromEntries(members.map((key) => [key, this[key]]));
    return `${this.constructor.name} ${inspect(shown, options)}`;
  }
  Object.defineProperty(prototype, Symbol.for('nodejs.util.inspect.custom'), { value: show, configurable: true });
}
