// The same as unbreakable.ts, for semaphores. Of VkSubmitInfo and vkQueueSubmit, only the rules on semaphores apply.
const [GET_FD, GET_WIN32] = ['VkSemaphoreGetFdInfoKHR', 'VkSemaphoreGetWin32HandleInfoKHR'];
const [IMPORT_FD, IMPORT_WIN32] = ['VkImportSemaphoreFdInfoKHR', 'VkImportSemaphoreWin32HandleInfoKHR'];
const OF_ONE_SEMAPHORE = [GET_FD, GET_WIN32, IMPORT_FD, IMPORT_WIN32, 'VkSemaphoreSignalInfo'];
const UNEXTENDED = [...OF_ONE_SEMAPHORE, 'VkSemaphoreWaitInfo', 'VkSemaphoreCreateInfo'];
const STRUCTURES = [...UNEXTENDED, 'VkSemaphoreTypeCreateInfo', 'VkExportSemaphoreCreateInfo'];

const of = (owner, ids) => ids.split(' ').map((id) => `${owner}-${id}`);

export const SEMAPHORE_SCOPE = [...STRUCTURES, 'vkGetSemaphoreCounterValue'];

export const UNBREAKABLE_BY_SEMAPHORES = {
  'vkmem fills in this member of a semaphore call itself.': [
    ...STRUCTURES.map((name) => `${name}-sType-sType`),
    ...UNEXTENDED.map((name) => `${name}-pNext-pNext`),
    ...of('VkSemaphoreCreateInfo', 'pNext-06789 sType-unique flags-zerobitmask'),
    ...of('VkSemaphoreTypeCreateInfo', 'semaphoreType-parameter'),
    ...of('VkSemaphoreWaitInfo', 'flags-parameter pValues-parameter semaphoreCount-arraylength'),
    ...of('vkGetSemaphoreCounterValue', 'device-parameter pValue-parameter'),
  ],

  'A semaphore that is disposed or of another device throws first.': [
    ...OF_ONE_SEMAPHORE.map((name) => `${name}-semaphore-parameter`),
    'VkSemaphoreWaitInfo-pSemaphores-parameter',
    ...of('vkGetSemaphoreCounterValue', 'semaphore-parameter semaphore-parent'),
  ],

  "A semaphore's handle type with no name throws first, and a bit with none is reported as 01124.": [
    ...[GET_FD, GET_WIN32, IMPORT_FD].map((name) => `${name}-handleType-parameter`),
    'VkExportSemaphoreCreateInfo-handleTypes-parameter',
  ],

  'A semaphore that imports is created to export nothing.': [
    `${GET_FD}-semaphore-01133`,
    `${GET_WIN32}-semaphore-01128`,
  ],

  'The driver is asked once for each semaphore and Win32 handle type, and callers get duplicates.': [
    `${GET_WIN32}-handleType-01127`,
  ],

  'No Win32 handle type copies its payload.': of(GET_WIN32, 'handleType-01129 handleType-01130'),

  'A sync file is imported temporarily and nothing else is, and no semaphore has create flags.': [
    ...of(IMPORT_FD, 'handleType-03263 handleType-07307 flags-parameter'),
    ...of(IMPORT_WIN32, 'handleType-03261 flags-03322 flags-parameter'),
  ],

  'A semaphore is imported from an open ExternalHandle, never by name.': of(
    IMPORT_WIN32,
    'handleType-01466 handleType-01467 handleType-01468 handle-01469 name-01543',
  ),
};
