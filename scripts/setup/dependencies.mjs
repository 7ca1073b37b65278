import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { npm, PROGRESS, root } from '../support/process.mjs';

const read = (path) => JSON.parse(readFileSync(join(root, path), 'utf8'));

/** Installs the npm dependencies unless each is there in its locked version. Import none of them before this. */
export function installDependencies() {
  const { packages } = read('package-lock.json');
  const isCurrent = (name) => {
    const folder = `node_modules/${name}`;
    return existsSync(join(root, folder)) && read(`${folder}/package.json`).version === packages[folder].version;
  };
  if (Object.keys({ ...packages[''].dependencies, ...packages[''].devDependencies }).every(isCurrent)) return;
  console.error('Installing the npm dependencies');
  // `npm pack --dry-run` hands its flag down.
  npm(['ci', '--ignore-scripts', '--include=dev', '--dry-run=false'], { stdio: PROGRESS });
}
