// What the declarations need beyond ES2022, for a project that has neither @types/node nor the DOM's types.
/// <reference lib="esnext.disposable" preserve="true" />

declare global {
  interface AbortSignal {
    readonly aborted: boolean;
  }
  interface AbortController {
    readonly signal: AbortSignal;
  }
}

export {};
