// Electron's npm package has its declarations, but no binary. test/scenarios/electron.mjs runs the example without one.
import ts from 'typescript';
import { expect, test } from 'vitest';
import { locate } from '../../scripts/setup/index.mjs';
import { example } from './examples.mjs';

test('the Electron example type-checks against electron.d.ts', ({ skip }) => {
  const electron = locate('electron-types');
  skip(electron === undefined, "Electron's declarations are not here");
  const settings = { module: 'node20', lib: ['es2023', 'esnext.disposable', 'dom'], types: ['node'], strict: true };
  const { options } = ts.convertCompilerOptionsFromJson({ ...settings, checkJs: true, noEmit: true }, '.');
  const files = ['main.mjs', 'textures.mjs', 'preload.cjs'].map((name) => example(`electron/${name}`));
  const program = ts.createProgram([electron.path, ...files], options);
  const problems = files.flatMap((file) => program.getSemanticDiagnostics(program.getSourceFile(file)));
  expect(problems.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' '))).toEqual([]);
});
