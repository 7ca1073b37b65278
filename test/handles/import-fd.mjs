// import-fd.mjs FD: imports an inherited fd on a driver that accepts any, and prints what came of it.
import { openDevice } from 'vkmem';
import { TestDriver } from '../support/test-driver.mjs';

const device = openDevice({ library: new TestDriver({ pretendImports: true }).library });
const pNext = [{ sType: 'VkImportMemoryFdInfoKHR', handleType: 'opaque-fd', fd: Number(process.argv[2]) }];
try {
  console.log(`imported ${device.allocateMemory({ allocationSize: 4096, memoryTypeIndex: 0, pNext }).size} bytes`);
} catch (error) {
  console.log(error.message);
}
