import { describe, expect, it } from 'vitest';
import { listDevices, openDevice } from '../../lib/index.js';
import { layerEnvironment, outsideLayerGate } from '../support/layer.mjs';
import { runNode } from '../support/peer.mjs';
import { LAYOUTS } from '../support/test-driver.mjs';
import { errorOf, hostMemory, onLinux, real, scripted, testDriver } from '../support/helpers.js';

describe('on the real driver', () => {
  it('lists the device that it opens, as plain JSON', () => {
    const { profile } = real();
    const listed = listDevices().find(({ deviceUUID }) => deviceUUID === profile.deviceUUID);
    expect(JSON.parse(JSON.stringify(listed))).toEqual(listed);
    expect(listed).toMatchObject({ version: 1, name: profile.name, memoryTypes: profile.memoryTypes });
    expect(profile.deviceGroup.deviceUUIDs).toEqual([profile.deviceUUID]);
    expect(profile.features.memoryPriority).toBe(listed.features.memoryPriority);
    expect(profile.features.bufferDeviceAddress).toBe(false);
    expect(() => profile.memoryTypes.pop()).toThrow(TypeError);
  });

  it('opens a device by UUID or by part of its name', () => {
    const { deviceUUID, name } = real().profile;
    for (const device of [deviceUUID, `GPU-${deviceUUID}`, deviceUUID.replaceAll('-', '').toUpperCase()]) {
      expect(real({ device }).profile.deviceUUID).toBe(deviceUUID);
    }
    expect(real({ device: name.slice(1, 7).toUpperCase() }).profile.name).toBe(name);
    expect(errorOf(() => openDevice({ device: 'no such' }))).toMatchObject({
      code: 'ERR_NO_DEVICE',
      message: expect.stringContaining(name),
    });
  });

  it('refuses use after dispose', () => {
    const device = real();
    const memory = hostMemory(device, 64);
    const buffer = device.createBuffer({ size: 64, usage: ['storage-buffer'] });
    device.dispose();
    expect([device.disposed, memory.disposed, buffer.disposed]).toEqual([true, true, true]);
    const calls = [
      () => device.handles,
      () => device.usage(),
      () => hostMemory(device, 64),
      () => memory.map(),
      () => buffer.handles,
    ];
    for (const call of calls) expect(errorOf(call).code).toBe('ERR_DISPOSED');
  });

  it('reports what the validation layer says, after the call', async ({ skip }) => {
    skip(!layerEnvironment, 'the Khronos layer is not installed');
    const messages = [];
    const onMessage = (message) => messages.push(message);
    const device = outsideLayerGate(() => real({ validate: false, validationLayer: true, onMessage }));
    const pNext = [{ sType: 'VkMemoryAllocateFlagsInfo', flags: ['device-mask'], deviceMask: 0 }];
    hostMemory(device, 64, pNext);
    const errors = () => messages.filter(({ severity }) => severity === 'error').map(({ id }) => id);
    expect(errors()).toEqual([]);
    await Promise.resolve();
    expect(errors()).toContain('VUID-VkMemoryAllocateFlagsInfo-deviceMask-00676');
  });
});

describe('with something missing', () => {
  it('says what to install when there is no loader', () => {
    expect(errorOf(() => openDevice({ library: './no-such-loader.so' }))).toMatchObject({
      code: 'ERR_NO_LOADER',
      message: expect.stringMatching(/no-such-loader.*libvulkan1/),
    });
  });

  onLinux('refuses a library that is not Vulkan', () => {
    expect(errorOf(() => openDevice({ library: 'libm.so.6' })).message).toContain(
      'does not export vkGetInstanceProcAddr',
    );
  });

  onLinux('says what to install when there is no driver, and loads without touching Vulkan', async () => {
    const env = { VK_DRIVER_FILES: '/none.json', VK_ICD_FILENAMES: '/none.json' };
    const { stdout } = await outsideLayerGate(() => runNode(new URL('no-driver.mjs', import.meta.url), [], { env }));
    expect(JSON.parse(stdout)).toEqual({
      loadedEarly: false,
      code: 'ERR_NO_DRIVER',
      message: expect.stringContaining('mesa-vulkan-drivers'),
    });
  });

  onLinux('delivers every message to a listener that throws', async () => {
    const env = { VK_DRIVER_FILES: '/a.json:/b.json', VK_ICD_FILENAMES: '/a.json:/b.json' };
    const script = new URL('throwing-listener.mjs', import.meta.url);
    const { quiet, ...rest } = JSON.parse((await outsideLayerGate(() => runNode(script, [], { env }))).stdout);
    expect(quiet).toBeGreaterThan(1);
    expect(rest).toEqual({ throwing: quiet, uncaught: quiet });
  });

  it.each([
    [{ requireGPU: true }, /did you mean 'requireGpu'/],
    [{ device: -1 }, /for device, received -1/],
    [{ features: { memoryPriorty: true } }, /did you mean 'memoryPriority'/],
    [{ features: ['memoryPriority'] }, /an object for features/],
    [{ onMessage: 1 }, /a function for onMessage/],
    [{ library: 'a\0b' }, /a file name for library/],
  ])('refuses the options %j', (options, message) => {
    expect(() => openDevice(options)).toThrow(message);
  });
});

describe('on the test driver', () => {
  const MACHINE = {
    devices: [
      { type: 'cpu', name: 'soft' },
      { type: 'integrated-gpu', name: 'small' },
      { name: 'big' },
      { name: 'old', apiVersion: '1.0' },
    ],
  };

  it.each([
    [{}, 'big'],
    [{ device: 0 }, 'soft'],
    [{ device: 's' }, 'small'],
  ])('chooses by %j', (options, name) => {
    expect(scripted(MACHINE, options).device.profile.name).toBe(name);
  });

  it('leaves out Vulkan 1.0, and refuses a software device on request', () => {
    const driver = testDriver(MACHINE);
    expect(listDevices({ library: driver.library }).map(({ name }) => name)).toEqual(['soft', 'small', 'big']);
    expect(errorOf(() => openDevice({ library: driver.library, device: 0, requireGpu: true })).code).toBe(
      'ERR_NO_DEVICE',
    );
    expect(driver.live).toEqual({});
  });

  it('opens a Vulkan 1.1 portability driver, with its memory extensions', () => {
    const { driver, device } = scripted({ apiVersion: '1.1', instanceVersion: '1.1', portability: true });
    expect(device.profile.apiVersion).toBe('1.1.0');
    expect(driver.devices[0].extensions).toEqual(
      expect.arrayContaining(['VK_KHR_portability_subset', 'VK_EXT_memory_budget', 'VK_EXT_memory_priority']),
    );
  });

  it('enables the features asked for, and names one that is missing', () => {
    const features = { bufferDeviceAddress: true, memoryPriority: false };
    expect(scripted({}, { features }).device.profile.features).toMatchObject({ ...features, protectedMemory: false });
    const driver = testDriver({ features: { protectedMemory: false } });
    expect(() => openDevice({ library: driver.library, features: { protectedMemory: true } })).toThrow(
      /lacks protectedMemory/,
    );
    expect(driver.live).toEqual({});
  });

  it.each(Object.keys(LAYOUTS))('finds ordinary memory types on %s', (layout) => {
    const { device } = scripted({ layout });
    const flagsOf = (query) => device.profile.memoryTypes[device.findMemoryType(query)].propertyFlags;
    for (const flag of ['device-local', 'host-visible']) {
      expect(flagsOf({ required: [flag] })).toContain(flag);
      expect(flagsOf({ required: [flag] }).join()).not.toMatch(/protected|lazily|device-coherent/);
    }
  });

  it('weighs preferred and avoided properties, and lists the types when none fits', () => {
    const { device } = scripted();
    expect(device.findMemoryType({ required: ['host-visible'], preferred: ['host-cached'] })).toBe(2);
    expect(device.findMemoryType({ avoided: ['device-local'] })).toBe(1);
    expect(device.findMemoryType({ memoryTypeBits: 0b100 })).toBe(2);
    expect(errorOf(() => device.findMemoryType({ memoryTypeBits: 1, required: ['host-visible'] }))).toMatchObject({
      code: 'ERR_NO_MEMORY_TYPE',
      message: expect.stringContaining("0: ['device-local']"),
    });
  });
});
