import { openDevice } from 'vkmem';

/** The options that select the real device under test: VKMEM_TEST_DEVICE and VKMEM_TEST_REQUIRE_GPU. */
export function testDeviceOptions() {
  const { VKMEM_TEST_DEVICE: device, VKMEM_TEST_REQUIRE_GPU: requireGpu = '' } = process.env;
  return {
    ...(device && { device: /^\d{1,2}$/.test(device) ? Number(device) : device }),
    requireGpu: !['', '0', 'false'].includes(requireGpu),
  };
}

/** Opens the real device under test. Having no driver throws, and so fails the test. */
export function openTestDevice(options) {
  return openDevice({ ...testDeviceOptions(), ...options });
}
