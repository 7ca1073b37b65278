import type { DeviceProfile } from '../../index.js';
import { table } from '../text.js';
import { countOf, nameOf, positionOf, type Report, type Result } from './cells.js';

const MAX_WIDTH = 100;

/** The results as people read them: the tables, what their numbers mean, the failures and the totals. */
export function toMatrix({ device, results }: Report): string[] {
  if (!device || results.length === 0) return [];
  const notes = distinct(results.filter(({ status }) => status === 'skipped').map(({ reason }) => reason));
  const entries = results.map((result) => ({
    ...positionOf(result),
    text: { passed: 'pass', failed: 'FAIL', skipped: `[${notes.indexOf(result.reason) + 1}]` }[result.status],
  }));
  const titles = distinct(entries.map(({ title }) => title));
  const totals = (['passed', 'failed', 'skipped'] as const).map((status) => `${countOf(results, status)} ${status}`);

  const paragraphs = [
    ...titles.flatMap((title) => fitted(rowsOf(title, entries))),
    memoryTypes(device),
    notes.map((note, index) => `  [${index + 1}] skipped: ${note}`),
    results.filter(({ status }) => status === 'failed').flatMap(failure),
    [`${totals.join(', ')} on ${device.name}${device.type === 'cpu' ? ', a software device' : ''}`],
  ];
  return paragraphs.flatMap((lines) => (lines.length > 0 ? ['', ...lines] : []));
}

function distinct<Item>(items: readonly Item[]): Item[] {
  return [...new Set(items)];
}

/** The table of one title, headings included. */
function rowsOf(title: string, all: readonly Record<'title' | 'row' | 'column' | 'text', string>[]): string[][] {
  const entries = all.filter((entry) => entry.title === title);
  const columns = distinct(entries.map(({ column }) => column));
  const textAt = (row: string, column: string) =>
    entries.find((entry) => entry.row === row && entry.column === column)?.text ?? '';
  const rows = distinct(entries.map(({ row }) => row));
  return [[title, ...columns], ...rows.map((row) => [row, ...columns.map((column) => textAt(row, column))])];
}

/** Sets a table as several if it is too wide, each with the first column. */
function fitted(rows: readonly string[][]): string[][] {
  const left = (count: number) => table(rows.map((row) => row.slice(0, count)));
  const all = rows[0]!.length;
  let count = all;
  while (count > 2 && left(count).some((line) => line.length > MAX_WIDTH)) count--;
  return [left(count), ...(count < all ? fitted(rows.map((row) => [row[0]!, ...row.slice(count)])) : [])];
}

function memoryTypes({ memoryTypes }: DeviceProfile): string[] {
  return table(memoryTypes.map(({ propertyFlags }, index) => [`type ${index}`, propertyFlags.join(' ') || '-']));
}

function failure(result: Result): string[] {
  return [`  FAIL ${nameOf(result)}:`, ...(result.reason ?? '').split('\n').map((line) => `    ${line}`)];
}
