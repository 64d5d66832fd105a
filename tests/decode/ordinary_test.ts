// Files as real tools write and damage them, against the results in expected.json.
import assert from "node:assert/strict";
import { WavemillError } from "../../base/error.ts";
import { chirp } from "../support.ts";
import { chirpSnr, decodeAll, decodeChecked, fixture, snr } from "./support.ts";

interface Expected {
  sampleRate: number;
  channels: number;
  frames: [number, number];
  sourceFrames: number;
  minSnrDb: number;
  maxLag: number;
  warns?: boolean;
  fails?: string;
}

const EDGE = 1000;
const cases: Record<string, Expected> = JSON.parse(
  new TextDecoder().decode(fixture("ordinary/expected.json")),
);

function bestLag(plane: Float32Array, sampleRate: number, maxLag: number) {
  const expected = chirp(EDGE + 4000, sampleRate).subarray(EDGE);
  const fits = Array.from(
    { length: maxLag + 1 },
    (_, n) => snr(plane.subarray(EDGE + n), expected),
  );
  return fits.indexOf(Math.max(...fits));
}

for (const [name, expected] of Object.entries(cases)) {
  Deno.test(`ordinary file ${name}`, () => {
    const bytes = fixture(`ordinary/${name}`);
    if (expected.fails) {
      const pattern = new RegExp(expected.fails, "i");
      const isRight = (error: unknown) =>
        error instanceof WavemillError && pattern.test(error.message);
      return assert.throws(() => decodeAll(bytes), isRight);
    }
    const audio = decodeChecked(bytes);
    assert.deepEqual([audio.sampleRate, audio.channels], [expected.sampleRate, expected.channels]);
    const [least, most] = expected.frames;
    assert(audio.frames >= least && audio.frames <= most, `${audio.frames} frames`);
    assert.deepEqual(audio.codes, expected.warns ? ["truncated"] : []);
    const lag = bestLag(audio.planes[0], audio.sampleRate, expected.maxLag);
    const ratio = chirpSnr(audio, EDGE, Math.min(expected.sourceFrames, audio.frames) - EDGE, lag);
    assert(ratio >= expected.minSnrDb, `${ratio} dB`);
  });
}
