import { table } from '../text.js';
import { countOf, nameOf, VARIANTS, type Report, type Result } from './cells.js';

/** The results as people read them: the matrix, why cells were skipped or failed, and the totals. */
export function toMatrix({ device, results }: Report): string[] {
  if (!device || results.length === 0) return [];
  const notes = [...new Set(results.filter(({ status }) => status === 'skipped').map(({ reason }) => reason))];
  const entry = ({ status, reason }: Result): string =>
    ({ passed: 'pass', failed: 'FAIL', skipped: `skip [${notes.indexOf(reason) + 1}]` })[status];

  const rows = [['handle type', 'memory type', ...VARIANTS.map((each) => `${each.placement} ${each.resource}`)]];
  for (let first = 0; first < results.length; first += VARIANTS.length) {
    const { handleType, memoryTypeIndex } = results[first]!;
    const memoryType = `${memoryTypeIndex} ${device.memoryTypes[memoryTypeIndex]!.propertyFlags.join(', ')}`;
    rows.push([handleType, memoryType, ...results.slice(first, first + VARIANTS.length).map(entry)]);
  }
  const failures = results.filter(({ status }) => status === 'failed');
  const footnotes = [
    ...notes.map((note, index) => `  [${index + 1}] ${note}`),
    ...failures.flatMap((failure) => [`  FAIL ${nameOf(failure)}:`, ...indented(failure.reason ?? '')]),
  ];
  const totals = (['passed', 'failed', 'skipped'] as const).map((status) => `${countOf(results, status)} ${status}`);
  const where = `${device.name}${device.type === 'cpu' ? ', a software device' : ''}`;
  return [
    '',
    ...table(rows),
    '',
    ...footnotes,
    ...(footnotes.length > 0 ? [''] : []),
    `${totals.join(', ')} on ${where}`,
  ];
}

function indented(text: string): string[] {
  return text.split('\n').map((line) => `    ${line}`);
}
