import assert from "node:assert/strict";
import { type Audio, type Encoded, flac, mp3, ogg, toBytes } from "../../mod.ts";
import { awkwardPlanes, chirps, interleaved, ragged, snr } from "../formats/signals.ts";
import { maxError, random, tempDir } from "../support.ts";
import { python, SHARED, tool } from "./peers.ts";

interface Case {
  name: string;
  planes: Float32Array[];
  rate: number;
  encode: (audio: Audio) => Encoded;
}

const LIBSNDFILE = `
import json, sys, soundfile
for path in sys.argv[1:]:
    soundfile.read(path, dtype="float32")[0].tofile(path + ".libsndfile")
infos = map(soundfile.info, sys.argv[1:])
print(json.dumps([[info.samplerate, info.channels, info.frames] for info in infos]))`;

const floatsOf = async (path: string) => new Float32Array((await Deno.readFile(path)).buffer);

/** Encodes each case, checks the lengths that both peers find, and gives what they decoded. */
async function readBack(dir: string, cases: Case[]) {
  const paths = cases.map(({ name }, index) => `${dir}/${index}-${name}`);
  for (const [index, { planes, rate, encode }] of cases.entries()) {
    await Deno.writeFile(paths[index], await toBytes(encode(ragged(planes, rate))));
  }
  const formats = await python(LIBSNDFILE, ...paths);
  const { stderr } = await tool(
    "ffmpeg",
    ...["-v", "error", ...paths.flatMap((path) => ["-i", path])],
    ...paths.flatMap((path, index) => ["-map", index, "-f", "f32le", `${path}.ffmpeg`]),
  );
  assert.equal(stderr, "");

  const copies = [];
  for (const [index, { planes, rate }] of cases.entries()) {
    assert.deepEqual(formats[index], [rate, planes.length, planes[0].length], paths[index]);
    const source = interleaved(planes);
    for (const path of [`${paths[index]}.libsndfile`, `${paths[index]}.ffmpeg`]) {
      const copy = await floatsOf(path);
      assert.equal(copy.length, source.length, path);
      copies.push({ path, copy, source, frames: planes[0].length });
    }
  }
  return { paths, copies };
}

Deno.test("FLAC is bit for bit at every depth, channel count and kind of rate", async () => {
  using dir = tempDir();
  const next = random(7);
  const rates = [44100, 8000, 192000, 11025, 16007, 352800, 96001, 705600];
  const lengths = [1, 2, 4, 8, 9, 12, 16, 17, 32, 64, 255, 4095, 4096, 4097, 4112, 540000];
  const cases = Array.from({ length: 96 }, (_, index): Case => {
    const bitDepth = ([8, 16, 24] as const)[index % 3];
    const frames = index < 48 ? lengths[index % 16] : next.between(1, 40000);
    const channels = frames > 1e5 ? 1 : next() < 0.6 ? 2 : next.between(1, 8);
    const scale = 2 ** (bitDepth - 1);
    const planes = awkwardPlanes(frames, channels, index)
      .map((plane) => plane.map((x) => Math.min(Math.round(x * scale), scale - 1) / scale));
    const rate = rates[next.between(0, rates.length - 1)];
    return { name: "a.flac", planes, rate, encode: (audio) => flac(audio, { bitDepth }) };
  });
  const { paths, copies } = await readBack(dir.path, cases);
  for (const { path, copy, source } of copies) assert.equal(maxError(copy, source), 0, path);
  await tool("flac", "--test", "--silent", "--warnings-as-errors", ...paths);
});

Deno.test("FLAC of music and speech is within 2% of the size from flac -5", async () => {
  using dir = tempDir();
  for (const [name, rate] of [["trumpet", 44100], ["speech-1", 16000]] as const) {
    const raw = `${dir.path}/${name}.raw`;
    const channels = await python(
      `import sys, soundfile
samples = soundfile.read(sys.argv[1], dtype="float32", always_2d=True)[0].T
samples.tofile(sys.argv[2]); print(len(samples))`,
      `${SHARED}/recordings/${name}.ogg`,
      raw,
    );
    const samples = await floatsOf(raw);
    const frames = samples.length / channels;
    const planes = Array.from(
      { length: channels },
      (_, c) => samples.subarray(c * frames, (c + 1) * frames),
    );
    for (const bitDepth of [16, 24] as const) {
      const ours = await toBytes(flac(ragged(planes, rate), { bitDepth }));
      await Deno.writeFile(`${raw}.flac`, ours);
      const bare = ["--no-padding", "--no-seektable", "--silent", "--stdout"];
      const { stdout: theirs } = await tool("flac", "-5", ...bare, `${raw}.flac`);
      assert(ours.length < 1.02 * theirs.length, `${name}: ${ours.length} and ${theirs.length}`);
    }
  }
});

/** A shift of one frame, or swapped channels, brings these chirps below this. */
const MIN_SNR_DB = 22;
const SHORT = [1, 46, 47, 48, 128, 129, 576, 1152, 1153, 4096];

function lossyCase(
  name: string,
  frames: number,
  rate: number,
  channels: number,
  encode: Case["encode"],
) {
  return { name, planes: chirps(frames, rate, channels), rate, encode };
}

async function assertAligned(dir: string, cases: Case[]) {
  const { paths, copies } = await readBack(dir, cases);
  for (const { path, copy, source, frames } of copies) {
    if (frames > 1) assert(snr(copy, source) > MIN_SNR_DB, `${path}: ${snr(copy, source)} dB`);
  }
  return paths;
}

Deno.test("MP3 has the right length and no delay at every rate", async () => {
  using dir = tempDir();
  const rates = [8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000];
  await assertAligned(dir.path, [
    ...SHORT.flatMap((n) =>
      [8000, 22050, 44100].map((rate) => lossyCase("a.mp3", n, rate, 1 + n % 2, mp3))
    ),
    ...rates.map((rate) => lossyCase("a.mp3", rate + 1, rate, 2, mp3)),
    ...rates.map((rate) =>
      lossyCase("a.mp3", rate, rate, 1, (audio) => mp3(audio, { bitrate: 64 }))
    ),
  ]);
});

Deno.test("MP3 keeps its rate and length at the extremes of bitrate and quality", async () => {
  using dir = tempDir();
  const extremes = [
    [8000, { bitrate: 8 }],
    [24000, { bitrate: 8 }],
    [16000, { bitrate: 160 }],
    [48000, { bitrate: 32 }],
    [32000, { bitrate: 320 }],
    [48000, { quality: 9 }],
    [8000, { quality: 0 }],
  ] as const;
  await readBack(
    dir.path,
    extremes.flatMap(([rate, options]) =>
      [1, 9001].map((frames) => lossyCase("a.mp3", frames, rate, 2, (audio) => mp3(audio, options)))
    ),
  );
});

Deno.test("Ogg Vorbis has the right length and no delay, on one page or many", async () => {
  using dir = tempDir();
  const rates = [8000, 16007, 44100, 96000];
  await assertAligned(
    dir.path,
    [...SHORT, 20000, 70001].flatMap((n) =>
      rates.map((rate) => lossyCase("a.ogg", n, rate, 1 + n % 2, ogg))
    ),
  );
  const { paths } = await readBack(
    dir.path,
    [-1, 0, 10].flatMap((quality) =>
      [...rates, 200000].flatMap((rate) =>
        [3000, 15000].map((frames) => ({
          name: "b.ogg",
          planes: awkwardPlanes(frames, 2, rate + quality),
          rate,
          encode: (audio: Audio) => ogg(audio, { quality }),
        }))
      )
    ),
  );
  const { stdout } = await tool("ogginfo", ...paths);
  assert.doesNotMatch(new TextDecoder().decode(stdout), /warning|buggy/i);
});
