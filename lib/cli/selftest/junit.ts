import { escapeXml } from '../text.js';
import { countOf, nameOf, type Outcome, type Report } from './cells.js';

interface TestCase extends Outcome {
  readonly name: string;
  readonly milliseconds: number;
}

export function toJUnit({ device, error, results }: Report): string {
  const cases: TestCase[] = results.map((result) => ({ ...result, name: nameOf(result) }));
  // CI servers judge by the cases, so a run that failed outside any cell needs one too.
  if (error !== null) cases.push({ name: 'the run as a whole', status: 'failed', reason: error, milliseconds: 0 });
  const totals = attributes({
    name: 'vkmem selftest',
    tests: cases.length,
    failures: countOf(cases, 'failed'),
    errors: 0,
    skipped: countOf(cases, 'skipped'),
    time: seconds(cases.reduce((sum, { milliseconds }) => sum + milliseconds, 0)),
  });
  const properties = device ? Object.entries({ device: device.name, type: device.type, driver: device.driver }) : [];
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<testsuites>',
    `  <testsuite ${totals}>`,
    '    <properties>',
    ...properties.map(([name, value]) => `      <property ${attributes({ name, value })}/>`),
    '    </properties>',
    ...cases.map((each) => `    ${testCase(each)}`),
    '  </testsuite>',
    '</testsuites>\n',
  ].join('\n');
}

function testCase({ name, status, reason, milliseconds }: TestCase): string {
  const start = `<testcase ${attributes({ classname: 'vkmem.selftest', name, time: seconds(milliseconds) })}`;
  if (reason === null) return `${start}/>`;
  const message = attributes({ message: reason.replace(/\s*\n\s*/g, ' ') });
  return `${start}><${status === 'failed' ? 'failure' : 'skipped'} ${message}/></testcase>`;
}

function attributes(values: Readonly<Record<string, string | number>>): string {
  return Object.entries(values)
    .map(([name, value]) => `${name}="${escapeXml(String(value))}"`)
    .join(' ');
}

function seconds(milliseconds: number): string {
  return (milliseconds / 1000).toFixed(3);
}
