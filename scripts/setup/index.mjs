import { ScriptError } from '../support/process.mjs';
import { PARTS } from './parts.mjs';

/** The paths of a part (see parts.mjs), or undefined if this machine lacks it. Installs nothing, so tests may ask. */
export function locate(name) {
  if (!Object.hasOwn(PARTS, name)) throw new ScriptError(`"${name}" is none of ${Object.keys(PARTS).join(', ')}.`);
  return PARTS[name].locate();
}

/** The paths of a part, which is installed or unpacked first if need be. Throws with the reason if it cannot be had. */
export function provide(name) {
  const present = locate(name);
  if (present) return present;
  try {
    PARTS[name].fetch();
  } catch (error) {
    throw error instanceof ScriptError ? new ScriptError(`Cannot set up ${name}. ${error.message}`) : error;
  }
  const fetched = locate(name);
  if (!fetched) throw new ScriptError(`The packages of ${name} are installed, but its commands are not on the PATH.`);
  return fetched;
}

/** Like `provide`, for a part whose tests can be skipped: it prints the reason and returns undefined. */
export function offer(name) {
  try {
    return provide(name);
  } catch (error) {
    if (!(error instanceof ScriptError)) throw error;
    console.error(`${error.message}\nThe tests that need ${name} will be skipped.`);
    return undefined;
  }
}
