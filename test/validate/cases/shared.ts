// Pairs that several kinds of import have alike.
import { allocate, descriptor, DEVICE, DRIVER, pair, SIZE, STRANGER, withSupport } from '../scenario.js';

export const importable = (vuid, link, type = link.handleType) =>
  pair(vuid, false, true, (can) => allocate([link], withSupport(type, { importable: can })));

/** `make` builds the structure; the bad value has a bit that is no handle type. */
export const knownType = (vuid, make) =>
  pair(vuid, 2 ** 30, make().handleType, (handleType) => allocate([make({ handleType })]));

export const ownType = (vuid, make, foreign) =>
  pair(vuid, foreign, make().handleType, (handleType) => allocate([make({ handleType })]));

export const live = (vuid, chain, options = {}) =>
  pair(vuid, false, true, (valid) => allocate(chain, { ...options, payload: { ...options.payload, valid } }));

export const allowedType = (vuid, chain) =>
  pair(vuid, 0b10, 0b11, (memoryTypeBits) => allocate(chain, { payload: { memoryTypeBits } }));

export const fits = (vuid, link) => pair(vuid, SIZE - 1, SIZE, (size) => allocate([link], { payload: { size } }));

export const exactSize = (vuid, link) => pair(vuid, SIZE + 1, SIZE, (size) => allocate([link], { payload: { size } }));

export const sameDevice = (vuid, link) =>
  pair(vuid, STRANGER, DEVICE, (deviceUUID) =>
    allocate([link], descriptor({ handleType: link.handleType, deviceUUID })),
  );

export const sameDriver = (vuid, link) =>
  pair(vuid, STRANGER, DRIVER.toUpperCase(), (driverUUID) =>
    allocate([link], descriptor({ handleType: link.handleType, driverUUID })),
  );
