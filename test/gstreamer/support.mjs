import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { nativeChannel } from '../../lib/channel/native.js';
import { CommandSocket } from '../../lib/gstreamer/socket.js';

/** Gives a function that makes paths in a folder that lasts for the test. */
export function temporaryPaths() {
  const folder = mkdtempSync(join(tmpdir(), 'vkmem-gst-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return (name) => join(folder, name);
}

/** A connection that sends any bytes. `commands` collects what it gets, and `ended` resolves when the peer closes it. */
function rawSocket(open) {
  const commands = [];
  let end;
  const ended = new Promise((resolve) => (end = resolve));
  const command = (type, payload, fds) => commands.push({ type, payload: Buffer.from(payload), fds: fds.splice(0) });
  const socket = CommandSocket.open(open, { command, end });
  onTestFinished(() => socket.dispose());
  return Object.assign(socket, { commands, ended });
}

export const rawSource = (path) => rawSocket((onReady) => nativeChannel().connect(path, false, onReady));

/** Listens in place of unixfdsink, and resolves to the first connection. */
export function rawSink(path) {
  const native = nativeChannel();
  return new Promise((resolve) => {
    const listener = native.listen(path, false, () => {
      resolve(rawSocket((onReady) => native.accept(listener, onReady)));
      native.close(listener);
    });
    native.watch(listener, true, false, true);
  });
}

/** Rows that lie `stride` apart, one after another with no padding. Each plane is `[offset, stride, rowSize, rows]`. */
export function unpadded(bytes, planes) {
  const rowsOf = ([offset, stride, rowSize, rows]) =>
    Array.from({ length: rows }, (_, row) => bytes.subarray(offset + row * stride, offset + row * stride + rowSize));
  return Buffer.concat(planes.flatMap(rowsOf));
}
