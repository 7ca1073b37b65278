import { expect, test } from 'vitest';
import { locate } from '../../scripts/setup/index.mjs';
import { runNode } from '../support/peer.mjs';

test('SwiftShader, which takes a pthread key each time it is loaded anew, opens 2,000 devices in turn', async ({
  skip,
}) => {
  const swiftshader = locate('swiftshader');
  skip(!swiftshader, 'SwiftShader is not set up');
  // The layers of a test run would make each cycle many times slower.
  const env = { ...swiftshader.env, VK_INSTANCE_LAYERS: '', NODEVICE_SELECT: '1' };
  const result = await runNode(new URL('reopening.mjs', import.meta.url), ['2000'], { env });
  expect(result).toMatchObject({ code: 0, stdout: expect.stringContaining('SwiftShader'), stderr: '' });
});
