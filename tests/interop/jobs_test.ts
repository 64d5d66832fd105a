// The commands and examples on real recordings, judged by librosa, NumPy and ffmpeg.
import assert from "node:assert/strict";
import { finish, jsonLines, start, wavemill } from "../pipelines.ts";
import { tempDir } from "../support.ts";
import { python, SHARED, tool } from "./peers.ts";

const RECORDINGS = `${SHARED}/recordings`;
/** From the table that comes with the recordings. */
const FRAMES = {
  "jazz.ogg": 2710336,
  "orchestra.ogg": 2021760,
  "robin.ogg": 119009,
  "song.ogg": 5864815,
  "speech-1.ogg": 222561,
  "speech-2.ogg": 237440,
  "trumpet.ogg": 235201,
};

async function succeed(running: ReturnType<typeof finish>) {
  const { code, stdout, stderr } = await running;
  assert.equal(code, 0, stderr);
  return JSON.parse(stdout);
}

Deno.test("the durations example gives the exact frames of the recordings, and so does a scan", async () => {
  using dir = tempDir();
  const args = [RECORDINGS, "--json", "--manifest", `${dir.path}/m.jsonl`];
  for (
    const begin of [
      () => start("examples/durations.ts", args),
      () => start("cli/main.ts", ["durations", "--scan", ...args]),
    ]
  ) {
    await succeed(finish(begin()));
    assert.deepEqual(
      Object.fromEntries(jsonLines(`${dir.path}/m.jsonl`).map(({ key, frames }) => [key, frames])),
      FRAMES,
    );
  }
});

Deno.test("features, from file to npy, are librosa's within 1e-4 of the peak, and a rerun skips all", async () => {
  using dir = tempDir();
  const args = ["features", RECORDINGS, "--out", dir.path, "--feature", "mel", "--json"];
  assert.equal((await succeed(wavemill(dir.path, ...args))).done, 7);
  const errors = await python(
    `
import json, pathlib, sys, librosa, numpy as np
errors = {}
for path in pathlib.Path(sys.argv[1]).iterdir():
    theirs = librosa.feature.melspectrogram(y=librosa.load(path)[0])
    mine = np.load(f"{sys.argv[2]}/{path.stem}.mel.npy")
    assert (mine.shape, mine.dtype) == (theirs.shape, theirs.dtype)
    errors[path.name] = float(abs(mine - theirs).max() / theirs.max())
print(json.dumps(errors))`,
    RECORDINGS,
    dir.path,
  );
  assert.equal(Object.keys(errors).length, 7);
  for (const [name, error] of Object.entries<number>(errors)) {
    assert(error <= 1e-4, `${name}: ${error}`);
  }
  assert.equal((await succeed(wavemill(dir.path, ...args))).skipped, 7);
});

Deno.test("ffmpeg and NumPy read what convert writes, at the right length", async () => {
  using dir = tempDir();
  const frames = Math.ceil(FRAMES["trumpet.ogg"] * 16000 / 44100);
  for (const format of ["wav", "flac", "mp3", "ogg", "npy"]) {
    const flags = [
      "--out",
      ".",
      "--format",
      format,
      "--rate",
      16000,
      "--channels",
      "stereo",
      "--json",
    ];
    await succeed(wavemill(dir.path, "convert", `${RECORDINGS}/trumpet.ogg`, ...flags));
    if (format === "npy") continue;
    const { stdout } = await tool(
      "ffmpeg",
      "-v",
      "error",
      "-i",
      `${dir.path}/trumpet.${format}`,
      "-f",
      "s16le",
      "-",
    );
    assert.equal(stdout.length, 4 * frames, format);
  }
  const [shape, error] = await python(
    `
import json, sys, librosa, numpy as np
mine, source = np.load(sys.argv[1]), librosa.load(sys.argv[2], sr=None, mono=False)[0]
# soxr's first samples are off by 1e-4 from its own result with silence in front, which is exact.
theirs = librosa.resample(np.pad(source, ((0, 0), (4410, 0))), orig_sr=44100, target_sr=16000)[:, 1600:]
print(json.dumps([mine.shape, float(abs(mine - theirs).max())]))`,
    `${dir.path}/trumpet.npy`,
    `${RECORDINGS}/trumpet.ogg`,
  );
  assert.deepEqual(shape, [2, frames]);
  assert(error < 1e-5, `${error}`);
});

Deno.test("the stems of the vocal separation example are librosa's", async () => {
  using dir = tempDir();
  const song = `${dir.path}/song.wav`;
  await tool("ffmpeg", "-v", "error", "-ss", 10, "-t", 12, "-i", `${RECORDINGS}/song.ogg`, song);
  await succeed(
    finish(start("examples/vocal_separation.ts", [song, "--out", `${dir.path}/out`, "--json"])),
  );
  const script = Deno.readTextFileSync(new URL("../../bench/peers/vocals.py", import.meta.url));
  const { snrDb } = await python(script, song, `${dir.path}/out/song`);
  assert(snrDb > 50, `${snrDb} dB`);
});
