// What to say of a name that is not known. A wrong guess sends people further astray than none.

/** No known name is this long, and the distance costs the product of both lengths. */
const LONGEST_COMPARED = 100;
const MOST_EDITS = 3;
const SHORTEST_ABBREVIATION = 4;
/** Of more names than this, only a few are shown. */
const LONGEST_LIST = 32;
const EXAMPLES = 4;

/** The end of a message: the name that was meant if that is clear, and else the names that are allowed. */
export function adviceOn(word: string, known: readonly string[], guess = nearest(word, known)): string {
  if (guess !== undefined) return `did you mean '${guess}'?`;
  const list = (names: readonly string[]) => names.map((name) => `'${name}'`).join(', ');
  if (known.length <= 1) return `expected ${list(known) || 'none'}`;
  if (known.length <= LONGEST_LIST) return `expected one of ${list(known)}`;
  const examples = byDistance(word, known).slice(0, EXAMPLES);
  return `expected one of ${known.length} names such as ${list(examples.map(({ name }) => name))}`;
}

/** The one name that `word` is the C spelling, a slip or the start of. Case and separators count for nothing. */
export function nearest(word: string, known: readonly string[]): string | undefined {
  return spelledInC(word, known) ?? mistyped(word, known) ?? abbreviated(word, known);
}

/** A constant ends with the name, but for `_BIT` and a vendor. The longest end is tried first. */
function spelledInC(word: string, known: readonly string[]): string | undefined {
  if (!/^VK_|_BIT(_|$)/i.test(word) || word.length > LONGEST_COMPARED) return undefined;
  const wholeAndBare = [word, word.replace(/(_BIT)?(_(KHR|EXT|NV))?$|_BIT_[A-Z]+$/i, '')];
  for (const parts of wholeAndBare.map((each) => each.split('_'))) {
    for (let from = 0; from < parts.length; from++) {
      const end = fold(parts.slice(from).join(''));
      const found = known.find((name) => fold(name.replace(/^Vk/, '')) === end);
      if (found !== undefined) return found;
    }
  }
  return undefined;
}

function mistyped(word: string, known: readonly string[]): string | undefined {
  // Another number is another thing, as with 'r8-unorm' and 'r16-unorm'.
  const digitsOf = (name: string) => name.replace(/\D/g, '');
  const digits = digitsOf(word);
  const [best, next] = byDistance(
    word,
    known.filter((name) => digitsOf(name) === digits),
  );
  const { length } = fold(word);
  const allowed = length < 3 ? 0 : Math.min(Math.ceil(length / 5), MOST_EDITS);
  return best !== undefined && best.edits <= allowed && best.edits !== next?.edits ? best.name : undefined;
}

function abbreviated(word: string, known: readonly string[]): string | undefined {
  const start = fold(word);
  const longer = known.filter((name) => fold(name).startsWith(start));
  return start.length >= SHORTEST_ABBREVIATION && longer.length === 1 ? longer[0] : undefined;
}

function byDistance(word: string, known: readonly string[]): { name: string; edits: number }[] {
  const wanted = fold(word.slice(0, LONGEST_COMPARED));
  return known.map((name) => ({ name, edits: distance(wanted, fold(name)) })).sort((a, b) => a.edits - b.edits);
}

function fold(name: string): string {
  return name.toLowerCase().replace(/[-_ ]/g, '');
}

/** How many letters have to be added, dropped, replaced or swapped with their neighbour. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, column) => column)];
  for (let row = 1; row <= a.length; row++) {
    const [above, current] = [rows[row - 1]!, [row]];
    for (let column = 1; column <= b.length; column++) {
      const replace = above[column - 1]! + (a[row - 1] === b[column - 1] ? 0 : 1);
      const swapped = row > 1 && column > 1 && a[row - 1] === b[column - 2] && a[row - 2] === b[column - 1];
      const swap = swapped ? rows[row - 2]![column - 2]! + 1 : Infinity;
      current.push(Math.min(replace, swap, above[column]! + 1, current[column - 1]! + 1));
    }
    rows.push(current);
  }
  return rows[a.length]![b.length]!;
}
