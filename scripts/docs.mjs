// npm run docs: renders the API reference into build/docs, and fails on a broken link.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { declare } from './build/js.mjs';
import { installDependencies } from './setup/dependencies.mjs';
import { PUBLIC_ENTRIES } from './support/entries.mjs';
import { main, root, ScriptError } from './support/process.mjs';

await main(async () => {
  installDependencies();
  // The declarations are what users get: unlike the source, they have no internal members to lead TypeDoc astray.
  declare({ check: false });
  const files = PUBLIC_ENTRIES.map(({ declarations }) => join(root, declarations));
  const tsconfig = join(root, 'build/tsconfig.docs.json');
  mkdirSync(join(root, 'build'), { recursive: true });
  writeFileSync(tsconfig, JSON.stringify({ extends: '../tsconfig.json', include: [], files }));

  const { Application, Converter } = await import('typedoc');
  const typedoc = await Application.bootstrapWithPlugins({
    tsconfig,
    entryPoints: files,
    readme: 'none',
    // Documents the types that an exported one refers to, though they have no name that can be imported.
    plugin: ['typedoc-plugin-missing-exports'],
    placeInternalsInOwningModule: true,
    excludeExternals: true,
    disableSources: true,
    // The linter has checked the types.
    skipErrorChecking: true,
    validation: { notExported: false },
  });
  // TypeDoc names a module after its file.
  typedoc.converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => {
    for (const module of project.children) module.name = `vkmem/${module.name}`.replace(/\/index$/, '');
  });

  const project = await typedoc.convert();
  if (project) {
    typedoc.validate(project);
    await typedoc.generateDocs(project, join(root, 'build/docs'));
  }
  if (typedoc.logger.hasErrors() || typedoc.logger.hasWarnings()) throw new ScriptError('Mend what TypeDoc reports.');
});
