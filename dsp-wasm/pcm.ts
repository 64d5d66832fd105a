// The typed face of the conversion from samples to bytes.
import type { Block } from "../base/audio.ts";
import { Core } from "./core.ts";

/** How one sample is stored. 8-bit integers are unsigned, as in WAV. */
export interface SampleFormat {
  bits: number;
  float: boolean;
}

/** Gives each block as interleaved little-endian bytes, and warns at the end if any clipped. */
export async function* interleave(
  blocks: AsyncIterable<Block>,
  { bits, float }: SampleFormat,
  warn?: (warning: string) => void,
): AsyncGenerator<Uint8Array<ArrayBuffer>> {
  using core = new Core();
  const writer = core.own((wasm) => new wasm.PcmWriter(bits, float));
  for await (const block of blocks) {
    core.send(block);
    const address = core.call(() => writer.push());
    yield new Uint8Array(core.memory, address, block.length * block[0].length * bits / 8).slice();
  }
  const clipped = writer.clipped();
  if (clipped > 0) {
    const decibels = (20 * Math.log10(writer.peak())).toFixed(2);
    warn?.(
      `clipped: ${clipped} ${clipped === 1 ? "sample was" : "samples were"} over full scale, ` +
        `by up to ${decibels} dB; lower the level or write floats`,
    );
  }
}
