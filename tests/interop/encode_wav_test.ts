import assert from "node:assert/strict";
import { wavHeader } from "../../formats/audio/wav_header.ts";
import { toBytes, wav } from "../../mod.ts";
import { chirps, interleaved, ragged } from "../formats/signals.ts";
import { maxError, tempDir } from "../support.ts";
import { python, tool } from "./peers.ts";

const READ = `
import json, sys, warnings, wave, numpy as np, soundfile, scipy.io.wavfile
warnings.simplefilter("error")
results = []
for path in sys.argv[1:]:
    samples, rate = soundfile.read(path, always_2d=True)
    scipy_rate, raw = scipy.io.wavfile.read(path)
    scaled = raw.astype(float)
    if raw.dtype.kind == "u": scaled = (scaled - 128) / 128
    if raw.dtype.kind == "i": scaled /= 2.0 ** (8 * raw.itemsize - 1)
    assert scipy_rate == rate and np.array_equal(scaled.reshape(samples.shape), samples), path
    if raw.dtype.kind != "f" and samples.shape[1] <= 2:
        with wave.open(path) as file:
            assert (file.getnframes(), file.getnchannels()) == samples.shape, path
    results.append([rate, samples.ravel().tolist()])
print(json.dumps(results))`;

Deno.test("libsndfile, scipy, Python's wave and ffmpeg read every kind of WAV", async () => {
  using dir = tempDir();
  const cases = [];
  for (const bitDepth of [8, 16, 24, 32, 64] as const) {
    for (const channels of [1, 2, 7]) {
      const planes = chirps(1001, 22050, channels);
      const path = `${dir.path}/${bitDepth}-${channels}.wav`;
      await Deno.writeFile(path, await toBytes(wav(ragged(planes, 22050), { bitDepth })));
      cases.push({ path, expected: interleaved(planes), most: bitDepth < 32 ? 2 ** -bitDepth : 0 });
    }
  }
  const results = await python(READ, ...cases.map(({ path }) => path));
  for (const [index, { path, expected, most }] of cases.entries()) {
    assert.equal(results[index][0], 22050);
    assert(maxError(results[index][1], expected) <= most, path);
    const { stdout, stderr } = await tool("ffmpeg", "-v", "error", "-i", path, "-f", "f32le", "-");
    assert.equal(stderr, "");
    assert(maxError(new Float32Array(stdout.slice().buffer), expected) <= most, path);
  }
});

Deno.test("libsndfile, scipy and ffprobe read the length of an RF64 file", async () => {
  using dir = tempDir();
  const path = `${dir.path}/sparse.wav`;
  const frames = 2 ** 30 + 12345;
  const header = wavHeader({ sampleRate: 48000, channels: 2, bits: 16, float: false }, frames);
  await Deno.writeFile(path, header);
  await Deno.truncate(path, header.length + frames * 4);
  const lengths = await python(
    `import sys, soundfile, scipy.io.wavfile as w
print([soundfile.info(sys.argv[1]).frames, len(w.read(sys.argv[1], mmap=True)[1])])`,
    path,
  );
  assert.deepEqual(lengths, [frames, frames]);
  const entries = ["-show_entries", "stream=duration_ts", "-of", "csv=p=0"];
  const { stdout } = await tool("ffprobe", "-v", "error", ...entries, path);
  assert.equal(Number(new TextDecoder().decode(stdout)), frames);
});
