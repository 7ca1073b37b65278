import { openDevice } from 'vkmem';

const loadedEarly = process.report.getReport().sharedObjects.some((path) => path.includes('libvulkan'));
try {
  openDevice();
} catch ({ code, message }) {
  console.log(JSON.stringify({ loadedEarly, code, message }));
}
