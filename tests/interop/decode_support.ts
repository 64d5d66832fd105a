// What the decoder's tests against its peers share.
import assert from "node:assert/strict";
import { join } from "node:path";
import { decodeChecked } from "../decode/support.ts";
import { maxError } from "../support.ts";
import { python, SHARED, tool } from "./peers.ts";

export const words = (line: string) => line.split(" ").filter(Boolean);
export const ffmpeg = (...args: (string | number)[]) =>
  tool("ffmpeg", "-v", "error", "-y", ...args);

/** Writes 0.9 s of music, a different mix of it in each channel. */
export async function source(dir: string, rate: number, channels: number, bits = 24) {
  const path = join(dir, `source-${rate}-${channels}-${bits}.wav`);
  const frames = Math.round(rate * 0.9) + 7;
  const layout = [
    "1v0.6",
    "2v0.6",
    "1v0.3,2v-0.2",
    "2v-0.4",
    "1v-0.5",
    "1v0.1,2v0.4",
    "1v0.2",
    "2v0.3",
  ];
  await tool(
    "sox",
    ...[
      "-R",
      join(SHARED, "recordings", "jazz.ogg"),
      "-b",
      bits,
      "-t",
      "wavpcm",
      path,
      "trim",
      2,
      1,
    ],
    ...["remix", ...layout.slice(0, channels), "rate", rate, "trim", 0, `${frames}s`],
  );
  return { path, frames };
}

function planar(bytes: Uint8Array, channels: number) {
  const samples = new Float32Array(bytes.slice().buffer);
  const frames = samples.length / channels;
  return Array.from(
    { length: channels },
    (_, c) => new Float32Array(frames).map((_, frame) => samples[frame * channels + c]),
  );
}

/** Asserts that a file decodes with no warning, and to the peer's samples as far as it goes. */
export function assertMatches(path: string, peer: Uint8Array, tolerance: number) {
  try {
    const audio = decodeChecked(Deno.readFileSync(path));
    assert.deepEqual(audio.warnings, []);
    planar(peer, audio.channels).forEach((plane, channel) => {
      const error = maxError(audio.planes[channel], plane.subarray(0, audio.frames));
      assert(error <= tolerance, `channel ${channel} is off by ${error}`);
    });
    return { ...audio, peerFrames: peer.length / 4 / audio.channels };
  } catch (cause) {
    throw new Error(`${path}: ${cause}`, { cause });
  }
}

export const byFfmpeg = async (path: string, ...options: string[]) =>
  (await ffmpeg(...options, "-i", path, "-f", "f32le", "-")).stdout;
/** libsndfile reads MPEG audio with mpg123. */
export async function byLibsndfile(paths: string[]) {
  const code = "import sys, soundfile\n" +
    "for path in sys.argv[1:]: soundfile.read(path, dtype='float32')[0].tofile(path + '.f32')";
  await python(code, ...paths);
  return paths.map((path) => Deno.readFileSync(`${path}.f32`));
}
export const bySox = async (path: string) => (await tool("sox", path, "-t", "f32", "-")).stdout;
