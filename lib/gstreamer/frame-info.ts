/**
 * What comes with a frame from GStreamer. Times are in nanoseconds, on the clock of `process.hrtime.bigint()`, and null
 * where GStreamer has none.
 */
export interface FrameInfo {
  /** When the frame is to be shown. */
  readonly pts: bigint | null;
  /** When it is to be decoded. Raw video seldom has one. */
  readonly dts: bigint | null;
  /** For how long it is to be shown. */
  readonly duration: bigint | null;
  /** The caps as text, such as `video/x-raw, format=(string)NV12, framerate=(fraction)30/1, …`. */
  readonly caps: string;
}
