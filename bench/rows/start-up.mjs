import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { offlineEnvironment, root, run } from '../../scripts/support/process.mjs';
import { inTemporaryFolder } from '../../scripts/support/temporary.mjs';
import { alternate } from '../support/rounds.mjs';
import { timePer } from '../support/steps.mjs';

// A slower start would hide the package's share of the time.
const env = offlineEnvironment();

/** Runs a script that holds `source`, and an empty one, in a project that has vkmem in its node_modules. */
export function startUp(extension, source) {
  return inTemporaryFolder((project) => {
    mkdirSync(join(project, 'node_modules'));
    symlinkSync(root, join(project, 'node_modules/vkmem'));
    const running = (name, text) => {
      const script = join(project, `${name}.${extension}`);
      writeFileSync(script, text);
      return () => timePer(1, () => run(process.execPath, [script], { env }));
    };
    return alternate({ ours: running('loading', source), peer: running('empty', '') });
  });
}
