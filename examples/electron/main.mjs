// electron main.mjs: takes each frame of an offscreen page into Vulkan memory, and shows that memory in a second window.
// vkmem's tests type-check this file, but do not run Electron.
import { fileURLToPath } from 'node:url';
import { app, BrowserWindow, sharedTexture } from 'electron';
import { Allocator, openDevice } from 'vkmem';
import { keepTexture, shareImage } from './textures.mjs';

// On a machine with two GPUs, name the one that Chromium uses.
const device = openDevice();
const allocator = new Allocator(device);

void app.whenReady().then(async () => {
  const preload = fileURLToPath(new URL('preload.cjs', import.meta.url));
  const viewer = new BrowserWindow({ webPreferences: { preload, sandbox: false } });
  await viewer.loadURL('data:text/html,<canvas width="800" height="600"></canvas>');

  const page = new BrowserWindow({ show: false, webPreferences: { offscreen: { useSharedTexture: true } } });
  page.webContents.on('paint', async ({ texture }) => {
    if (!texture) return;
    const image = await keepTexture(device, allocator, texture);
    // Here the image can be read, written, or sent to another process.
    const importedSharedTexture = shareImage(sharedTexture, image);
    try {
      await sharedTexture.sendSharedTexture({ frame: viewer.webContents.mainFrame, importedSharedTexture });
    } finally {
      importedSharedTexture.release();
    }
  });
  await page.loadURL('data:text/html,<marquee>Through Vulkan</marquee>');
  viewer.on('closed', () => app.quit());
});
