import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';

test('the compiler accepts valid chains, and refuses each call that is marked as wrong', () => {
  const root = join(import.meta.dirname, '../..');
  const file = join(import.meta.dirname, 'typed-calls.ts');
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, root);
  const program = ts.createProgram([file], { ...options, rootDir: root });
  const source = program.getSourceFile(file);

  const problems = program.getSemanticDiagnostics(source).map(({ start, messageText }) => {
    return `line ${source.getLineAndCharacterOfPosition(start).line + 1}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`;
  });
  expect(problems).toEqual([]);
});
