// Runs LAME and libvorbis, which load on first use.
import type { WasmMediaEncoder } from "npm:wasm-media-encoders@0.7.0";
import type { Block } from "../../base/audio.ts";
import { checkNotEmpty } from "./check_audio.ts";

type MimeType = "audio/mpeg" | "audio/ogg";
type Settings<T extends MimeType> = Parameters<WasmMediaEncoder<T>["configure"]>[0];

const NAMES = { "audio/mpeg": "MP3", "audio/ogg": "Ogg Vorbis" };

const compiled = new Map<MimeType, WebAssembly.Module | undefined>();

/** Yields the encoder's output. Each call has an instance to itself, so no state carries over. */
export async function* encodeLossy<T extends MimeType>(
  type: T,
  settings: Settings<T>,
  blocks: AsyncIterable<Block>,
): AsyncGenerator<Uint8Array> {
  const encoder = await instantiate(type);
  encoder.configure(settings);
  let frames = 0;
  for await (const block of blocks) {
    frames += block[0].length;
    const bytes = encoder.encode(block);
    if (bytes.length > 0) yield bytes.slice();
  }
  checkNotEmpty(NAMES[type], frames);
  yield encoder.finalize().slice();
}

async function instantiate<T extends MimeType>(type: T): Promise<WasmMediaEncoder<T>> {
  const library = await import("npm:wasm-media-encoders@0.7.0");
  const module = compiled.get(type);
  if (module) return await library.createEncoder(type, module);

  const create = type === "audio/mpeg" ? library.createMp3Encoder : library.createOggEncoder;
  const encoder: unknown = await create();
  // Compiling takes longer than encoding a short clip, and only a private member has the result.
  compiled.set(type, (encoder as { module?: { module?: WebAssembly.Module } }).module?.module);
  return encoder as WasmMediaEncoder<T>;
}
