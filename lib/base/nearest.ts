/** No known name is this long, and the distance costs the product of both lengths. */
const LONGEST_COMPARED = 100;

/** The candidate that the fewest edits turn `word` into, ignoring case and separators. */
export function nearest(word: string, candidates: readonly string[]): string | undefined {
  const wanted = fold(word.slice(0, LONGEST_COMPARED));
  let best: string | undefined;
  let bestScore = Infinity;
  for (const candidate of candidates) {
    const folded = fold(candidate);
    const edits = distance(wanted, folded);
    // One inside the other is a C spelling (VK_…_OPAQUE_FD_BIT) or an abbreviation, which costs many edits.
    const contained =
      Math.min(wanted.length, folded.length) > 3 && (wanted.includes(folded) || folded.includes(wanted));
    const score = contained ? Math.min(edits, 2 + edits / 1000) : edits;
    if (score < bestScore) [best, bestScore] = [candidate, score];
  }
  return best;
}

function fold(name: string): string {
  return name.toLowerCase().replace(/[-_ ]/g, '');
}

function distance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let row = 1; row <= a.length; row++) {
    const current = [row];
    for (let column = 1; column <= b.length; column++) {
      const replace = above[column - 1]! + (a[row - 1] === b[column - 1] ? 0 : 1);
      current.push(Math.min(replace, above[column]! + 1, current[column - 1]! + 1));
    }
    above = current;
  }
  return above[b.length]!;
}
