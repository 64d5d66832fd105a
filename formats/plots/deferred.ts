import type { Encoded } from "../../base/content.ts";

/** Takes a warning, as `code: sentence`. */
export type Warn = (warning: string) => void;

type Renderer = typeof import("./render/mod.ts");

/** A picture that is drawn when it is read. The first one to be read loads the renderer. */
export function deferred(draw: (renderer: Renderer, warn: Warn) => Promise<Uint8Array>): Encoded {
  const warnings = new Set<string>();
  return {
    chunks: {
      async *[Symbol.asyncIterator]() {
        yield await draw(await import("./render/mod.ts"), (warning) => warnings.add(warning));
      },
    },
    get warnings() {
      return [...warnings];
    },
  };
}
