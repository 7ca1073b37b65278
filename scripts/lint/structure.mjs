// Keeps lib/ free of import circles and of crowded folders. ESLint's rule against circles skips imports of types.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { root, ScriptError } from '../support/process.mjs';

const MOST_FILES = 20;

/** Each circle in `imports`, which maps a file to those that it imports, as the files along it. */
function findCircles(imports) {
  const circles = [];
  const visited = new Set();
  const visit = (file, path) => {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file]);
    if (visited.has(file)) return;
    visited.add(file);
    for (const next of imports.get(file) ?? []) visit(next, [...path, file]);
  };
  for (const file of imports.keys()) visit(file, []);
  return circles;
}

export async function checkStructure() {
  const { default: typescript } = await import('typescript');
  const files = readdirSync(join(root, 'lib'), { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => join('lib', name));
  const importsOf = (file) =>
    typescript
      .preProcessFile(readFileSync(join(root, file), 'utf8'))
      .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
      .map(({ fileName }) => join(dirname(file), fileName.replace(/\.js$/, '.ts')));

  const circles = findCircles(new Map(files.map((file) => [file, importsOf(file)])));
  const problems = circles.map((circle) => `These files import each other: ${circle.join(' > ')}`);
  for (const folder of new Set(files.map(dirname))) {
    const { length } = files.filter((file) => dirname(file) === folder);
    if (length > MOST_FILES) problems.push(`${folder} holds ${length} files, more than ${MOST_FILES}; split it`);
  }
  if (problems.length > 0) throw new ScriptError(problems.join('\n'));
}
