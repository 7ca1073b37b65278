import { join } from 'node:path';
import { declare } from '../build/js.mjs';
import { root, ScriptError } from '../support/process.mjs';

const ENTRIES = {
  vkmem: 'dist/index.d.ts',
  'vkmem-validate': 'dist/validate/index.d.ts',
  'vkmem-gstreamer': 'dist/gstreamer/index.d.ts',
};

const silent = { logLevel: 'none', addToApiReportFile: false };
const fatal = { logLevel: 'error', addToApiReportFile: false };

function settings(name, entry) {
  return {
    projectFolder: root,
    mainEntryPointFilePath: join(root, entry),
    compiler: { tsconfigFilePath: join(root, 'tsconfig.json') },
    newlineKind: 'lf',
    apiReport: {
      enabled: true,
      reportFileName: name,
      reportFolder: join(root, 'test/api'),
      reportTempFolder: join(root, 'build/api'),
      // A type that is only reachable through an exported one is part of the contract all the same. Those that
      // vkmem/gstreamer reaches are in the main report already.
      includeForgottenExports: name !== 'vkmem-gstreamer',
    },
    messages: {
      compilerMessageReporting: { default: { logLevel: 'error' } },
      tsdocMessageReporting: { default: silent },
      extractorMessageReporting: { default: silent, 'ae-undocumented': fatal },
    },
  };
}

/** Fails if a public name has no doc comment, or if the API differs from the committed reports. `fix` renews those. */
export async function checkApi({ fix }) {
  declare();
  const { Extractor, ExtractorConfig } = await import('@microsoft/api-extractor');
  const results = Object.entries(ENTRIES).map(([name, entry]) => {
    const configObject = settings(name, entry);
    const config = ExtractorConfig.prepare({ configObject, packageJsonFullPath: join(root, 'package.json') });
    return Extractor.invoke(config, { localBuild: fix, printApiReportDiff: !fix });
  });
  if (!results.every((result) => result.succeeded)) {
    throw new ScriptError(
      'Document every public name. If the API is meant to change, commit what "npm run api" writes.',
    );
  }
}
