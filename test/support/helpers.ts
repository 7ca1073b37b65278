import { expect, it, onTestFinished, TestRunner } from 'vitest';
import { openDevice } from '../../lib/index.js';
import { openTestDevice } from './device.mjs';
import { errorOf } from './errors.mjs';
import { hasTestDriver, TestDriver } from './test-driver.mjs';

export const COPYABLE = ['transfer-src', 'transfer-dst'];
export const onLinux = it.runIf(process.platform === 'linux');

const skipUnless = (holds, reason) => TestRunner.getCurrentTest().context.skip(!holds, reason);

/** Skips the test unless the device can export that handle type. */
export function needs({ profile }, handleType, kind = 'buffer') {
  skipUnless(profile.handleTypes[handleType]?.[kind].exportable, `${profile.name} exports no ${kind} as ${handleType}`);
}

export function testDriver(script) {
  skipUnless(hasTestDriver, 'the test driver was not built');
  return new TestDriver(script);
}

/** The real device, disposed when the test ends. */
export function real(options = {}) {
  const device = openTestDevice(options);
  onTestFinished(() => device.dispose());
  return device;
}

/** A device on the test driver, which must hold nothing once the device is disposed. */
export function scripted(script = {}, options = {}) {
  const driver = testDriver(script);
  const device = openDevice({ library: driver.library, ...options });
  onTestFinished(() => {
    device.dispose();
    expect(driver.live).toEqual({});
  });
  return { driver, device };
}

/** Gives a resource memory of its own, exportable as the resource's handle types. */
export function backed(
  device,
  kind,
  options,
  { required = ['host-visible'], dedicated, memoryTypeIndex, pNext = [] } = {},
) {
  for (const type of options.handleTypes ?? []) needs(device, type, kind);
  const resource = kind === 'buffer' ? device.createBuffer(options) : device.createImage(options);
  const { size, memoryTypeBits, requiresDedicatedAllocation } = resource.memoryRequirements;
  const chain = [...pNext];
  if (options.handleTypes) chain.push({ sType: 'VkExportMemoryAllocateInfo', handleTypes: options.handleTypes });
  if (dedicated ?? requiresDedicatedAllocation)
    chain.push({ sType: 'VkMemoryDedicatedAllocateInfo', [kind]: resource });
  const fits = ({ propertyFlags }, index) =>
    (memoryTypeBits >>> index) & 1 && required.every((flag) => propertyFlags.includes(flag));
  skipUnless(
    memoryTypeIndex !== undefined || device.profile.memoryTypes.some(fits),
    `no ${required} memory can hold this ${kind}`,
  );
  memoryTypeIndex ??= device.findMemoryType({ memoryTypeBits, required });
  resource.bind(device.allocateMemory({ allocationSize: size, memoryTypeIndex, pNext: chain }));
  return resource;
}

export function hostMemory(device, allocationSize, pNext = []) {
  return device.allocateMemory({
    allocationSize,
    memoryTypeIndex: device.findMemoryType({ required: ['host-visible'] }),
    pNext,
  });
}

export { pattern } from './pattern.mjs';

export function expectBytes(actual, expected) {
  expect(Buffer.compare(actual, expected), 'the bytes differ').toBe(0);
}

export { errorOf };

export const vuidsOf = (call) => errorOf(call).violations.map(({ vuid }) => vuid.slice(-5));
