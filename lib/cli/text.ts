// Formatting that the terminal, the picture and the JUnit report share.

/** Controls, half surrogate pairs, what XML forbids, and the marks that reorder the text around them. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Bidi_Control}\u2028\u2029\ufffe\uffff]/gu;

/** Text from a file or a driver, with whatever a terminal or a parser would act on spelt out as `\u001b`. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Safe both as XML content and as a quoted attribute. */
export function escapeXml(text: string): string {
  return printable(text).replace(/[<>&"]/g, (markup) => `&#${markup.charCodeAt(0)};`);
}

const UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB'];

/** To one decimal: `1.5 MiB`. */
export function formatBytes(bytes: number): string {
  let unit = 0;
  while (bytes / 1024 ** unit >= 1023.95 && unit < UNITS.length - 1) unit++;
  return `${Number((bytes / 1024 ** unit).toFixed(1))} ${UNITS[unit]}`;
}

/** `1 block`, `1,024 blocks`. */
export function counted(count: number, noun: string): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${noun}${count === 1 ? '' : 's'}`;
}

/** The lines of an indented table whose columns are aligned to the left. */
export function table(rows: readonly (readonly string[])[]): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths = cells[0]?.map((_, column) => Math.max(...cells.map((row) => row[column]?.length ?? 0))) ?? [];
  return cells.map((row) => `  ${row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  ')}`.trimEnd());
}
