import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';

test('the compiler accepts valid chains and released calls, and refuses each call that is marked as wrong', () => {
  const root = join(import.meta.dirname, '../..');
  const files = ['typed-calls.ts', 'released-calls.ts'].map((name) => join(import.meta.dirname, name));
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, root);
  const program = ts.createProgram(files, { ...options, rootDir: root });

  const problems = files
    .flatMap((file) => program.getSemanticDiagnostics(program.getSourceFile(file)))
    .map(({ file, start, messageText }) => {
      return `${file.fileName}:${file.getLineAndCharacterOfPosition(start).line + 1}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`;
    });
  expect(problems).toEqual([]);
});
