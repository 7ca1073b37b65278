export type { FrameInfo } from './frame-info.js';
export { publish } from './publish.js';
export { subscribe } from './subscribe.js';
