// Creating, exporting, importing, signalling and waiting for semaphores.
import {
  checkCreateSemaphore,
  checkExportSemaphore,
  checkImportSemaphore,
  checkSemaphoreUse,
} from '../../../lib/validate/check.js';
import { semaphoreHandleTypes } from '../../../lib/vk/generated/enums.js';
import { pair } from '../scenario.js';

const verdict = (violations = []) => ({ violations, unchecked: [] });
const mask = (names) => semaphoreHandleTypes.parseMask(names, 'types');
const alone = (type) => ({ [type]: { exportable: true, importable: true, compatibleHandleTypes: [type] } });
const [OURS, THEIRS] = ['1', '2'].map((digit) => '00000000-0000-0000-0000-00000000000' + digit);

const PROFILE = {
  name: 'a device',
  deviceUUID: OURS,
  driverUUID: OURS,
  features: { timelineSemaphore: true },
  semaphores: { binary: { ...alone('opaque-fd'), ...alone('sync-fd') }, timeline: alone('opaque-fd') },
};

const create = ({ types = [], profile, ...info }) =>
  verdict(
    checkCreateSemaphore(
      { timeline: false, initialValue: 0n, exportTypes: mask(types), ...info },
      { ...PROFILE, ...profile },
    ),
  );

const SIGNALED = { timeline: false, signaled: true, waitPending: false, signalPending: false };
const exporting = (call, type, { types = [type], ...source } = {}) =>
  verdict(checkExportSemaphore({ ...SIGNALED, exportTypes: mask(types), ...source }, type, call));

const importing = (call, handleType, changes) =>
  verdict(checkImportSemaphore({ handleType, timeline: false, exporter: {}, ...changes }, PROFILE, call));

const use = (through, facts) =>
  verdict(checkSemaphoreUse(through, { path: 'semaphore', ...facts }, { maxTimelineSemaphoreValueDifference: 100 }));

const handles = (call, opaque, other, [requested, exportType, importType, device, kind]) => [
  pair(requested, [], [opaque], (types) => exporting(call, opaque, { types })),
  pair(exportType, other, opaque, (type) => exporting(call, type)),
  pair(importType, other, opaque, (type) => importing(call, type)),
  pair(device, THEIRS, OURS, (deviceUUID) => importing(call, opaque, { exporter: { deviceUUID } })),
  pair(device, THEIRS, OURS, (driverUUID) => importing(call, opaque, { exporter: { driverUUID } })),
  pair(kind, true, false, (timeline) => importing(call, opaque, { exporter: { timeline } })),
];

const FD = 'VkSemaphoreGetFdInfoKHR-handleType';
const TYPES = 'VkExportSemaphoreCreateInfo-handleTypes-01124';
const GROWS = 'VkSubmitInfo-pSignalSemaphores-03242';

export const semaphores = [
  pair('VkSemaphoreTypeCreateInfo-timelineSemaphore-03252', false, true, (timelineSemaphore) =>
    create({ timeline: true, profile: { features: { timelineSemaphore } } }),
  ),
  pair('VkSemaphoreTypeCreateInfo-semaphoreType-03279', false, true, (timeline) =>
    create({ timeline, initialValue: 1n }),
  ),
  pair(TYPES, true, false, (timeline) => create({ timeline, types: ['sync-fd'] })),
  pair(TYPES, ['opaque-fd', 'sync-fd'], ['opaque-fd'], (types) => create({ types })),
  pair(TYPES, undefined, PROFILE.semaphores, (semaphores) => create({ types: ['opaque-fd'], profile: { semaphores } })),

  ...handles('fd', 'opaque-fd', 'd3d12-fence', [
    `${FD}-01132`,
    `${FD}-01136`,
    'VkImportSemaphoreFdInfoKHR-handleType-01143',
    'VkImportSemaphoreFdInfoKHR-fd-01544',
    'VkImportSemaphoreFdInfoKHR-handleType-03264',
  ]),
  ...handles('win32', 'opaque-win32', 'opaque-fd', [
    'VkSemaphoreGetWin32HandleInfoKHR-handleType-01126',
    'VkSemaphoreGetWin32HandleInfoKHR-handleType-01131',
    'VkImportSemaphoreWin32HandleInfoKHR-handleType-01140',
    'VkImportSemaphoreWin32HandleInfoKHR-handle-01542',
    'VkImportSemaphoreWin32HandleInfoKHR-handleType-03262',
  ]),
  pair(`${FD}-01134`, true, false, (waitPending) => exporting('fd', 'sync-fd', { waitPending })),
  pair(`${FD}-01135`, false, true, (signaled) => exporting('fd', 'sync-fd', { signaled })),
  pair(`${FD}-03253`, true, false, (timeline) => exporting('fd', 'sync-fd', { timeline })),
  pair(`${FD}-03254`, false, true, (signaled) => exporting('fd', 'sync-fd', { signaled, signalPending: true })),
  pair('VkImportSemaphoreFdInfoKHR-flags-03323', true, false, (timeline) => importing('fd', 'sync-fd', { timeline })),

  pair('vkGetSemaphoreCounterValue-semaphore-03255', undefined, 0n, (current) => use('value', { current })),
  pair('VkSemaphoreWaitInfo-pSemaphores-03256', undefined, 0n, (current) => use('wait', { current, value: 1n })),
  pair('VkSemaphoreSignalInfo-semaphore-03257', undefined, 0n, (current) => use('signal', { current, value: 1n })),
  pair('VkSemaphoreSignalInfo-value-03258', 5n, 6n, (value) => use('signal', { current: 5n, value })),
  pair('VkSemaphoreSignalInfo-value-03259', 7n, 6n, (value) =>
    use('signal', { current: 5n, pending: [7n, 9n], value }),
  ),
  pair('VkSemaphoreSignalInfo-value-03260', 106n, 105n, (value) => use('signal', { current: 5n, value })),

  ...['waitSemaphores', 'signalSemaphores'].map((list) =>
    pair('VkSubmitInfo-pWaitSemaphores-03239', undefined, 1n, (value) => use(list, { current: 0n, value })),
  ),
  pair('vkQueueSubmit-pWaitSemaphores-03238', false, undefined, (signaled) => use('waitSemaphores', { signaled })),
  pair('vkQueueSubmit-pSignalSemaphores-00067', true, undefined, (signaled) => use('signalSemaphores', { signaled })),
  pair(GROWS, 5n, 6n, (value) => use('signalSemaphores', { current: 5n, value })),
  pair(GROWS, 9n, 10n, (value) => use('signalSemaphores', { current: 5n, pending: [7n, 9n], value })),
  pair('VkSubmitInfo-pSignalSemaphores-03244', 106n, 105n, (value) => use('signalSemaphores', { current: 5n, value })),
];
