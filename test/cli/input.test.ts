import fc from 'fast-check';
import { describe, expect, test } from 'vitest';

import { decode } from '../../lib/cli/input/decode.js';
import * as json from '../../lib/cli/input/json.js';

const parseJson = (text: string) => json.parseJson(decode(Buffer.from(text)));

const SEEDED = { seed: 8, numRuns: 500 };

/** What JSON.parse makes of the same text. */
function rounded(value: unknown): string {
  return JSON.stringify(value, (_, member: unknown) => (typeof member === 'bigint' ? Number(member) : member));
}

describe('JSON', () => {
  test('reads any JSON as JSON.parse does', () => {
    fc.assert(
      fc.property(fc.jsonValue({ stringUnit: 'binary' }), fc.constantFrom('', '\t', '\r\n '), (value, indent) => {
        expect(rounded(parseJson(JSON.stringify(value, null, indent)))).toBe(JSON.stringify(value));
      }),
      SEEDED,
    );
  });

  test('refuses, with a position, the damaged JSON that JSON.parse refuses', () => {
    const patch = fc.constantFrom('', ...'{}[]",:\\-.e0x \n'.split(''));
    fc.assert(
      fc.property(fc.json(), fc.nat(), patch, (whole, place, character) => {
        const at = place % whole.length;
        const text = whole.slice(0, at) + character + whole.slice(at + 1);
        try {
          JSON.parse(text);
          fc.pre(false);
        } catch (error) {
          if (!(error instanceof SyntaxError)) throw error;
        }
        expect(() => parseJson(text)).toThrow(/^line \d+, column \d+: /);
      }),
      SEEDED,
    );
  });

  test.each([
    ['9007199254740991', 9007199254740991],
    ['9007199254740993', 9007199254740993n],
    ['18446744073709551615', 18446744073709551615n],
    ['-9007199254740993', -9007199254740993n],
    ['9007199254740993.0', 9007199254740993n],
    ['1.8446744073709551615e19', 18446744073709551615n],
    ['1e23', 10n ** 23n],
    ['6.5536E+4', 65536],
    ['0e999999999', 0],
    ['0.5', 0.5],
  ])('holds %s exactly', (text, value) => {
    expect(parseJson(text)).toBe(value);
  });

  test.each([
    ['1024.0000000000000001', 'line 1, column 1: the number'],
    ['9007199254740992.5', 'cannot be held exactly'],
    ['1e-400', 'cannot be held exactly'],
    ['1e400', 'cannot be held exactly'],
    ['{\r\n  "a": 1\r\n  "b": 2\r\n}', `line 3, column 3: expected ',' or '}', found '"'`],
    ['[\r1,\r?]', 'line 3, column 1'],
    ['["😀" 1]', 'line 1, column 6'],
    ['{"a": 1,\n}', "line 1, column 8: remove this comma before '}'"],
    ['{"a": 1, "\\u0061": 2}', "line 1, column 10: the member 'a' is given twice"],
    ['{"a": 0x10}', "found '0x10'; put a hexadecimal number in double quotes"],
    ['{a: 1}', 'put names in double quotes'],
    ['{“a”: 1}', 'straight double quotes'],
    ['[-Infinity]', 'only finite numbers'],
    ['```json\n{}', 'Markdown fence'],
    ['[NULL]', 'true, false and null'],
    ['// size\n{}', 'JSON has no comments'],
    ['[\u00a01]', 'invisible character'],
    ['["Local\\Frames"]', 'line 1, column 8: unknown escape'],
    ['["a\n"]', 'line 1, column 2: this string has no closing quote'],
    ['{"a":', 'expected a value, found the end of the file'],
    ['{} {}', 'line 1, column 4: expected the end of the file'],
  ])('refuses %j', (text, message) => {
    expect(() => parseJson(text)).toThrow(message);
  });

  test('takes 100 levels and no more', () => {
    const nested = (depth: number): string => '['.repeat(depth) + ']'.repeat(depth);
    expect(JSON.stringify(parseJson(nested(100)))).toBe(nested(100));
    expect(() => parseJson(nested(101))).toThrow('line 1, column 101: nested deeper than the limit of 100');
  });

  test('treats __proto__ as any other member', () => {
    const parsed = parseJson('{"__proto__": {"allocationSize": 1}}');
    expect(Object.getPrototypeOf(parsed)).toBe(Object.prototype);
    expect(Object.entries(parsed as object)).toEqual([['__proto__', { allocationSize: 1 }]]);
  });
});

describe('encodings', () => {
  const text = '{"name": "Größe 😀"}\r\n';

  test.each(['', '\ufeff', '\ufeff\ufeff'])('decodes UTF-8 and UTF-16 in both byte orders, with marks %j', (mark) => {
    const wide = Buffer.from(mark + text, 'utf16le');
    for (const bytes of [Buffer.from(mark + text), wide, Buffer.from(wide).swap16()]) {
      expect(decode(bytes)).toEqual({ bytes: Buffer.from(text), fault: undefined });
    }
  });

  test('names the first bytes that are no character', () => {
    expect(decode(Buffer.from('{\n"Größe"}', 'latin1')).fault?.message).toMatch(/^line 2, column 4: .* not UTF-8/);
    expect(decode(Buffer.from('{}', 'utf16le').subarray(0, 3)).fault?.message).toMatch(/not UTF-16LE/);
  });

  test.each(['fffe00007b000000', '0000feff0000007b', '7b000000'])('refuses UTF-32 that starts with %s', (hex) => {
    expect(() => decode(Buffer.from(hex, 'hex'))).toThrow('UTF-32');
  });
});
