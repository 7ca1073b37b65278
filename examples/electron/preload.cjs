// Draws each texture that the main process sends.
/* global document */
const { sharedTexture } = require('electron');

sharedTexture.setSharedTextureReceiver(async ({ importedSharedTexture }) => {
  const frame = importedSharedTexture.getVideoFrame();
  document.querySelector('canvas')?.getContext('2d')?.drawImage(frame, 0, 0);
  frame.close();
  importedSharedTexture.release();
});
