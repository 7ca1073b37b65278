export { AcquiredFrame, ReceivedFrame } from './frames.js';
export type { PublishOptions, SubscribeOptions } from './options.js';
export { publish } from './publish.js';
export { Publisher } from './publisher.js';
export type { Delivery } from './slots.js';
export { subscribe } from './subscribe.js';
export { Subscription } from './subscription.js';
export type { FrameReady, FrameResource } from './transport.js';
