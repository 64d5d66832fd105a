import assert from "node:assert/strict";
import { Audio, muLaw, normalize, parseNpy, toBytes, trimSilence, wav } from "../../mod.ts";
import { awkwardPlanes } from "../formats/signals.ts";
import { assertNear, statsOf, through } from "../level/support.ts";
import { maxError, tempDir } from "../support.ts";
import { python, SHARED, tool } from "./peers.ts";

const NAMES = ["jazz", "orchestra", "trumpet", "robin", "speech-1", "speech-2"];
const TRIMS = [[60, 2048, 512], [20, 2048, 512], [30, 401, 160], [12, 256, 1000]];

const REFERENCE = `
import json, sys, librosa, numpy as np, soundfile
folder, trims, results = sys.argv[1], json.loads(sys.argv[2]), []
for index, path in enumerate(sys.argv[3:]):
    y, rate = soundfile.read(path, dtype="float32", always_2d=True)
    y = np.ascontiguousarray(y.T)
    unit = librosa.util.normalize(y, axis=None)
    mu = np.float32(255)
    companded = np.sign(unit) * np.log1p(mu * np.abs(unit)) / np.log1p(mu)
    codes = ((companded + 1) / 2 * mu + 0.5).astype(np.uint8)
    for name, array in {"y": y, "unit": unit, "codes": codes}.items():
        np.save(f"{folder}/{index}.{name}.npy", array)
    trim = lambda db, n, hop: librosa.effects.trim(y, top_db=db, frame_length=n, hop_length=hop)
    results.append({"rate": rate, "trims": [trim(*options)[1].tolist() for options in trims]})
print(json.dumps(results))`;

async function ffmpegLoudness(dir: string, audio: Audio) {
  await Deno.writeFile(`${dir}/a.wav`, await toBytes(wav(audio, { bitDepth: 32 })));
  const filter = "ebur128=metadata=1,ametadata=print:key=lavfi.r128.I:file=-";
  const input = ["-v", "error", "-i", `${dir}/a.wav`];
  const { stdout } = await tool("ffmpeg", ...input, "-af", filter, "-f", "null", "-");
  return Number(new TextDecoder().decode(stdout).trim().split("=").at(-1));
}

Deno.test("levels of real recordings agree with librosa and ffmpeg", async (t) => {
  using dir = tempDir();
  const paths = NAMES.map((name) => `${SHARED}/recordings/${name}.ogg`);
  const references = await python(REFERENCE, dir.path, JSON.stringify(TRIMS), ...paths);
  for (const [index, name] of NAMES.entries()) {
    await t.step(name, async () => {
      const load = (kind: string) =>
        parseNpy(Deno.readFileSync(`${dir.path}/${index}.${kind}.npy`));
      const { shape: [channels, frames], data } = load("y");
      const split = (samples: unknown) =>
        Array.from(
          { length: channels },
          (_, c) => (samples as Float32Array).subarray(c * frames, (c + 1) * frames),
        );
      const audio = Audio.from(split(data), references[index].rate);

      for (const [which, [topDb, frameLength, hopLength]] of TRIMS.entries()) {
        const { trimmed } = await through(audio, trimSilence({ topDb, frameLength, hopLength }));
        assert.deepEqual([trimmed.start, trimmed.end], references[index].trims[which]);
      }

      const { audio: unit } = await through(audio, normalize("peak"));
      const expected = split(load("unit").data);
      (await unit.collect()).forEach((plane, c) => assert.equal(maxError(plane, expected[c]), 0));

      // A last bit of log1p can tip a sample that lies on the border between two codes.
      const [ours, theirs] = [(await muLaw(unit)).data, load("codes").data as Uint8Array];
      const tipped = ours.filter((code, at) => code !== theirs[at]).length;
      assert(maxError(ours, theirs) <= 1 && tipped <= 2e-5 * ours.length, `${tipped} codes differ`);

      assertNear((await statsOf(audio)).loudness, await ffmpegLoudness(dir.path, audio), 0.1);
      const { audio: level } = await through(audio, normalize({ lufs: -31 }));
      assertNear(await ffmpegLoudness(dir.path, level), -31, 0.1);
    });
  }
});

Deno.test("loudness agrees with ffmpeg at other rates and channel counts", async () => {
  using dir = tempDir();
  const rates = [8000, 11025, 16007, 22050, 96000, 48000, 32000, 44100];
  for (const [index, rate] of rates.entries()) {
    const planes = awkwardPlanes(3 * rate, index + 1, index);
    // Where 100 ms is not a whole number of frames, ffmpeg leaves out the first gating block.
    const lead = new Float32Array(rate % 10 === 0 ? 0 : Math.floor(rate / 10));
    const shifted = planes.map((plane) => Float32Array.from([...lead, ...plane]));
    const expected = await ffmpegLoudness(dir.path, Audio.from(shifted, rate));
    assertNear((await statsOf(Audio.from(planes, rate))).loudness, expected, 0.1, `${rate} Hz:`);
  }
});
