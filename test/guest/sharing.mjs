// The hardware drivers' scenarios of sharing, here through real dma-bufs.
import { scenarios as buffers } from '../hardware/scenarios/buffers.mjs';
import { scenarios as images } from '../hardware/scenarios/images.mjs';

export const scenarios = Object.fromEntries(
  Object.entries({ ...buffers, ...images }).filter(([name]) => name.includes('as each handle type')),
);
