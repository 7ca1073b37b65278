import assert from 'node:assert/strict';

/** The handle types that the device can both export and import a buffer as. */
export function sharedTypes({ profile }) {
  const isShared = (type) =>
    profile.handleTypes[type]?.buffer.exportable && profile.handleTypes[type].buffer.importable;
  return ['opaque-fd', 'dma-buf'].filter(isShared);
}

/**
 * Calls `run(options, name)` for every combination of the values in `choices`, and then fails with all the cases that
 * threw. A case that returns false was ruled out by the device, and not all may be.
 */
export async function forEachCase(choices, run) {
  const cases = Object.entries(choices).reduce(
    (partial, [key, values]) => partial.flatMap((each) => values.map((value) => ({ ...each, [key]: value }))),
    [{}],
  );
  const failures = [];
  let ran = 0;
  for (const options of cases) {
    const name = JSON.stringify(options);
    try {
      if ((await run(options, name)) !== false) ran++;
    } catch (error) {
      failures.push(`${name}: ${error.code} ${error.message}`);
    }
  }
  assert.ok(failures.length === 0, `${failures.length} of ${cases.length} cases failed:\n${failures.join('\n')}`);
  assert.ok(ran > 0, 'The device ruled out every case');
}
