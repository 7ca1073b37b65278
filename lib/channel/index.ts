export type { Attachment, SemaphoreAttachment } from './attachments.js';
export { Channel, type Peer, type Received } from './channel.js';
export { connect } from './connect.js';
export type { ChannelOptions, ConnectOptions } from './options.js';
export { ChannelServer, listen } from './server.js';
