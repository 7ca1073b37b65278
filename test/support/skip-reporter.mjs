/** Says why tests were skipped, which Vitest's own summary leaves out. */
export class SkipReporter {
  onTestRunEnd(modules) {
    const counts = new Map();
    for (const module of modules) {
      for (const test of module.children.allTests('skipped')) {
        const reason = test.result().note ?? 'it needs another platform, or a part that the set-up could not provide';
        const line = `${module.relativeModuleId}: ${reason}`;
        counts.set(line, (counts.get(line) ?? 0) + 1);
      }
    }
    for (const [line, count] of counts) console.log(`Skipped ${count} in ${line}`);
  }
}
