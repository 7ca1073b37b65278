import { expect, test } from 'vitest';
import { locate } from '../../scripts/setup/index.mjs';
import { runNode, startPeer } from '../support/peer.mjs';

const swiftshader = locate('swiftshader');
const script = new URL('crowd.mjs', import.meta.url);

function report({ code, stdout, stderr }) {
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout.trim().split('\n').at(-1));
}

test.skipIf(!swiftshader)(
  'SwiftShader holds 50,000 exportable buffers, and another process reads a sample',
  async () => {
    const name = `vkmem-crowd-${process.pid}`;
    using exporter = startPeer(script, ['export', name], swiftshader);
    await exporter.printed('listening');
    const imported = report(await runNode(script, ['import', name], swiftshader));
    const exported = report(await exporter.exited);
    expect(exported).toMatchObject({ alive: 50_000, limit: 4096 });
    expect(imported).toEqual({ checked: 101, blocks: exported.blocks });
  },
);
