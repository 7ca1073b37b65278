// Sends random chains to vkmem's rules and to the Khronos layer, over a test driver that fails every allocation.
// VKMEM_TEST_CHAINS sets how many there are in all, and VKMEM_TEST_SEED their seed.
import fc from 'fast-check';
import { afterAll, expect, test, vi } from 'vitest';
import { openDevice } from '../../lib/index.js';
import { layerEnvironment, outsideLayerGate } from '../support/layer.mjs';
import { hasTestDriver, TestDriver } from '../support/test-driver.mjs';
import {
  BEYOND_THE_LAYER,
  isFalseReport,
  STOPS_THE_LAYER,
  UNDER_ANOTHER_NUMBER,
  UNREAD_BY_LAYER,
} from './layer-differences.js';
import { DEVICES, makeObjects, MEMORY, randomRequests, withObjects } from './random-chains.js';

const CHAINS = Number(process.env.VKMEM_TEST_CHAINS ?? 2000);
const SEED = Number(process.env.VKMEM_TEST_SEED ?? 1);

const tally = { chains: 0, acceptedByBoth: 0, refusedByBoth: 0, refusedOnlyHere: 0, layerErrors: 0, sameNumber: 0 };
const agreed = new Set();
const isAmong = (vuid, endings) => endings.some((ending) => vuid.endsWith(ending));

function openUnderLayer({ options, ...profile }, onMessage) {
  const driver = new TestDriver({ ...MEMORY, ...profile });
  // By default the layer falls silent after ten errors of a kind.
  const env = { ...driver.env, VK_LAYER_DUPLICATE_MESSAGE_LIMIT: '0' };
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  void driver.library;
  const device = outsideLayerGate(() => openDevice({ ...options, validate: false, validationLayer: true, onMessage }));
  const objects = makeObjects(device);
  driver.fail({ command: 'vkAllocateMemory', times: Infinity });
  return { device, objects };
}

/** The chain as the layer reads it: the first of each structure that it was built with. */
function asLayerReadsIt({ pNext, ...head }) {
  const isFirst = ({ sType }, index) => pNext.findIndex((link) => link.sType === sType) === index;
  return { ...head, pNext: pNext.filter(isFirst).filter(({ sType }) => !UNREAD_BY_LAYER.test(sType)) };
}

function compare(device, info, reported) {
  const judge = (request) => device.validate(request).violations.map(({ vuid, currentVuid = vuid }) => currentVuid);
  const ofWhole = judge(info);
  const ofRead = judge(asLayerReadsIt(info));
  const ours = [...ofWhole, ...ofRead];
  const theirs = reported.filter((vuid) => ours.includes(vuid) || !isFalseReport(vuid, info));
  if (theirs.length > 0) expect(ofWhole, 'the layer objects to a request that vkmem accepts').not.toEqual([]);

  const isRenumbered = (vuid) =>
    UNDER_ANOTHER_NUMBER.some((entry) => isAmong(vuid, entry.theirs) && ours.some((own) => isAmong(own, entry.ours)));
  const onlyTheirs = theirs.filter((vuid) => !ours.includes(vuid) && !isRenumbered(vuid));
  const excused = BEYOND_THE_LAYER.flatMap(({ rules, beside = '' }) =>
    ours.some((own) => own.endsWith(beside)) ? rules : [],
  );
  const layerStopped = theirs.includes(STOPS_THE_LAYER);
  const onlyOurs = layerStopped ? [] : ofRead.filter((vuid) => !theirs.includes(vuid) && !isAmong(vuid, excused));
  expect({ onlyTheirs, onlyOurs }).toEqual({ onlyTheirs: [], onlyOurs: [] });

  const shared = theirs.filter((vuid) => ours.includes(vuid));
  for (const vuid of shared) agreed.add(vuid);
  tally.chains++;
  tally[theirs.length > 0 ? 'refusedByBoth' : ofWhole.length > 0 ? 'refusedOnlyHere' : 'acceptedByBoth']++;
  tally.layerErrors += theirs.length;
  tally.sameNumber += shared.length;
}

test('vkmem and the Khronos layer agree on random chains', { timeout: 60_000 + 20 * CHAINS }, async ({ skip }) => {
  skip(!hasTestDriver || !layerEnvironment, 'needs the test driver and the recent Khronos layer');
  for (const [index, description] of DEVICES.entries()) {
    const errors = [];
    const opened = openUnderLayer(description, ({ severity, id }) => severity === 'error' && errors.push(id));
    using device = opened.device;
    using _handle = opened.objects.handle;
    await Promise.resolve();
    expect(errors).toEqual([]);

    const property = fc.asyncProperty(randomRequests(opened.objects), async (request) => {
      const info = withObjects(request, opened.objects);
      errors.length = 0;
      expect(() => device.allocateMemory(info)).toThrow('VK_ERROR_OUT_OF_HOST_MEMORY');
      await Promise.resolve();
      compare(device, info, errors);
    });
    await fc.assert(property, { seed: SEED + index, numRuns: Math.ceil(CHAINS / DEVICES.length) });
  }

  // A silent layer, or requests that are all bad, would make the comparison worthless.
  expect(agreed.size).toBeGreaterThanOrEqual(25);
  expect(tally.acceptedByBoth).toBeGreaterThan(CHAINS / 10);
  if (process.env.VKMEM_TEST_CHAINS) console.log({ ...tally, rulesAgreedOn: agreed.size });
});

afterAll(() => vi.unstubAllEnvs());
