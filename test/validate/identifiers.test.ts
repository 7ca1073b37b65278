// What a verdict says beyond its violations' released identifiers: today's identifiers, and warnings.
import { expect, test } from 'vitest';
import { rules, ValidationError } from '../../lib/validate/index.js';
import { allocate, exportAs, fd, LOCAL, PROFILE, SIZE, win32, withSupport } from './scenario.js';

const EXPORT = 'VUID-VkExportMemoryAllocateInfo-handleTypes';

test('a renumbered rule is reported under both identifiers, so that either can be searched for', () => {
  const { violations } = allocate([exportAs('dma-buf')], withSupport('dma-buf', { exportable: false }));
  const both = { vuid: `${EXPORT}-00656`, currentVuid: `${EXPORT}-09860` };
  expect(violations).toMatchObject([both]);
  expect(rules).toContainEqual(expect.objectContaining(both));
  expect(new ValidationError('call', violations).message).toContain(`(${EXPORT}-00656, now ${EXPORT}-09860)`);
});

test('a case that now has a rule of its own keeps the identifier that it was released under', () => {
  expect(allocate([fd({ handleType: 'dma-buf' })], { type: LOCAL }).violations).toMatchObject([
    { vuid: 'VUID-VkImportMemoryFdInfoKHR-handleType-00667', currentVuid: 'VUID-VkMemoryAllocateInfo-None-12523' },
  ]);
});

test('any other rule has one identifier', () => {
  expect(Object.keys(allocate([], { size: 0 }).violations[0])).toEqual(['vuid', 'path', 'message']);
});

test('a size above maxMemoryAllocationSize is a warning and no violation', () => {
  const profile = { limits: { ...PROFILE.limits, maxMemoryAllocationSize: SIZE } };
  expect(allocate([], { size: SIZE + 1, profile })).toMatchObject({
    violations: [],
    warnings: [{ path: 'allocationSize', message: expect.stringContaining(`maxMemoryAllocationSize of ${SIZE}`) }],
  });
  expect(allocate([], { size: SIZE, profile }).warnings).toEqual([]);
  // The driver ignores the size of a texture.
  expect(allocate([win32({ handleType: 'd3d11-texture' })], { size: SIZE + 1, profile }).warnings).toEqual([]);
});
