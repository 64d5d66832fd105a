import assert from "node:assert/strict";
import { parse } from "npm:csv-parse@^7.0.3/sync";
import { parseNpy } from "../../mod.ts";
import { filesIn, jsonLines, plant, wavemill, wavOf } from "../pipelines.ts";
import { chirp, maxError, tempDir } from "../support.ts";

async function collection() {
  const dir = tempDir();
  plant(dir.path, {
    "in/a.wav": await wavOf(20000, 8000, 2),
    "in/x/b.WAV": await wavOf(16000, 16000),
    "in/cut.wav": (await wavOf(8000)).slice(0, -8000),
    "in/page.mp3": "<!DOCTYPE html><html></html>",
  });
  return dir;
}

async function counts(cwd: string, line: string) {
  const { code, stdout, stderr } = await wavemill(cwd, ...line.split(" "), "--json");
  assert.equal(code, 0, stderr);
  const { done, skipped, failed } = JSON.parse(stdout);
  return [done, skipped, failed];
}

const tensorAt = (path: string) => parseNpy(Deno.readFileSync(path));

Deno.test("durations adds up, breaks down, and names what it cannot read", async () => {
  using dir = await collection();
  const { code, stdout, stderr } = await wavemill(
    dir.path,
    "durations",
    "in",
    "--json",
    "--manifest",
    "m.jsonl",
  );
  const { totals, done, failed, warnings } = JSON.parse(stdout);
  assert.deepEqual([code, done, failed, totals.seconds, warnings], [0, 3, 1, 4, { truncated: 1 }]);
  assert.deepEqual(totals.bySampleRate, {
    8000: { files: 2, seconds: 3 },
    16000: { files: 1, seconds: 1 },
  });
  assert.match(stderr, /^failed: in\/page\.mp3: .*HTML/m);
  assert.match(stderr, /^warning: in\/cut\.wav: truncated: /m);

  const [a, cut, page] = jsonLines(`${dir.path}/m.jsonl`);
  assert.deepEqual(a, {
    ...{
      path: "in/a.wav",
      key: "a.wav",
      status: "done",
      warnings: [],
      outputs: [],
      format: "wav",
      codec: a.codec,
    },
    ...{ sampleRate: 8000, channels: 2, frames: 20000, seconds: 2.5, version: 1 },
  });
  assert.deepEqual([cut.frames, cut.warnings.length, page.stage, page.code], [
    4000,
    1,
    "decode",
    "not_audio",
  ]);

  const text = await wavemill(dir.path, "durations", "in", "--scan", "--quiet", "--workers", 0);
  assert.match(
    text.stdout,
    /^3 files: 4\.00 seconds.*in\/page\.mp3: .*3 done, 0 skipped, 1 failed.*truncated 1/s,
  );
  assert.equal(text.stderr, "");
});

Deno.test("the exit status tells a scheduler what to do", async () => {
  using dir = await collection();
  plant(dir.path, { "blocked/a.wav/file": "" });
  const cases = {
    "durations in --strict": 1,
    "durations in/page.mp3": 1,
    "convert in --out blocked": 1,
    "durations in/*.flac": 2,
    "durations": 2,
    "duration in": 2,
    "convert in": 2,
    "convert in --out o --rate 0": 2,
    "convert in --out o --segment 0": 2,
    "convert in --out o --format npy --bit-depth 16": 2,
    "convert in --out o --format mp3 --rate 96000": 2,
    "features in --out o --feature mel --n-fft 99999999": 2,
    "features in --out o --feature stft --n-mels 40": 2,
    "run nothing.ts in": 2,
    "features --help": 0,
  };
  for (const [line, expected] of Object.entries(cases)) {
    const { code, stderr } = await wavemill(dir.path, ...line.split(" "), "--workers", 0);
    assert.equal(code, expected, `${line}: ${stderr}`);
  }
  assert.throws(() => Deno.statSync(`${dir.path}/o`), Deno.errors.NotFound);
});

Deno.test("convert writes, skips, stops at other settings, and is forced", async () => {
  using dir = await collection();
  const convert = "convert in --out out --format npy --channels right --workers 0";
  assert.deepEqual(await counts(dir.path, convert), [3, 0, 1]);
  assert.deepEqual(filesIn(`${dir.path}/out`), ["a.npy", "cut.npy", "x/b.npy"]);
  const { shape, data } = tensorAt(`${dir.path}/out/a.npy`);
  assert.deepEqual(shape, [1, 20000]);
  assert(maxError(data as Float32Array, chirp(20000, 8000, 1)) <= 2 ** -16);
  assert.deepEqual(await counts(dir.path, convert), [0, 3, 1]);

  const { code, stderr } = await wavemill(dir.path, ...convert.split(" "), "--rate", 4000);
  assert.equal(code, 2);
  assert.match(stderr, /rate was not set and is now 4000.*--force/);
  assert.deepEqual(await counts(dir.path, `${convert} --rate 4000 --force`), [3, 0, 1]);
  assert.deepEqual(tensorAt(`${dir.path}/out/a.npy`).shape, [1, 10000]);
});

Deno.test("a segmented file that was half written is finished", async () => {
  using dir = await collection();
  const convert = "convert in/a.wav --out out --segment 1 --workers 1";
  assert.deepEqual(await counts(dir.path, convert), [1, 0, 0]);
  const clips = ["a.00000.wav", "a.00001.wav", "a.00002.wav"];
  const second = Deno.readFileSync(`${dir.path}/out/${clips[1]}`);
  const { ino } = Deno.statSync(`${dir.path}/out/${clips[0]}`);
  Deno.removeSync(`${dir.path}/out/${clips[1]}`);

  assert.deepEqual(await counts(dir.path, `${convert} --manifest m.jsonl`), [1, 0, 0]);
  assert.deepEqual(jsonLines(`${dir.path}/m.jsonl`)[0].outputs, clips.map((clip) => `out/${clip}`));
  assert.deepEqual([
    Deno.readFileSync(`${dir.path}/out/${clips[1]}`),
    Deno.statSync(`${dir.path}/out/${clips[0]}`).ino,
  ], [second, ino]);
  assert.deepEqual(await counts(dir.path, convert), [0, 1, 0]);
});

Deno.test("features are 22,050 Hz mono unless told, and each keeps its own settings", async () => {
  using dir = await collection();
  assert.deepEqual(await counts(dir.path, "features in --out out --feature mel stft"), [3, 0, 1]);
  const [mel, stft] = ["mel", "stft"].map((name) => tensorAt(`${dir.path}/out/a.${name}.npy`));
  assert.deepEqual([mel.shape, stft.shape, stft.dtype], [[128, 108], [1025, 108], "complex64"]);
  assert.deepEqual(
    await counts(dir.path, "features in --out out --feature mel --n-fft 2048 --rate 22050"),
    [0, 3, 1],
  );
  assert.deepEqual(
    await counts(
      dir.path,
      "features in/a.wav --out out --feature rms --channels all --rate native --plot",
    ),
    [1, 0, 0],
  );
  assert.deepEqual(tensorAt(`${dir.path}/out/a.rms.npy`).shape, [2, 1, 40]);
  assert(filesIn(`${dir.path}/out`).includes("a.rms.png"));
});

Deno.test("any name reaches the CSV manifest and the terminal as text, and the manifest is a list", async () => {
  using dir = tempDir();
  const names = ["=cmd().wav", 'a,"b"\nc.wav', "d\x1b[31m.wav", "音/%20#.wav"];
  plant(dir.path, Object.fromEntries(names.map((name) => [name, ""])));
  const { stdout, stderr } = await wavemill(
    dir.path,
    "durations",
    ".",
    "--manifest",
    "m.csv",
    "--workers",
    0,
  );
  assert(!(stdout + stderr).includes("\x1b"));
  assert.equal(stderr.trimEnd().split("\n").length, names.length);
  const rows = parse(Deno.readTextFileSync(`${dir.path}/m.csv`), { columns: true }) as Record<
    string,
    string
  >[];
  assert.deepEqual(rows.map(({ key }) => key), ["'=cmd().wav", ...names.slice(1)]);

  await wavemill(
    dir.path,
    "durations",
    "--from-list",
    "m.csv",
    "--manifest",
    "again.jsonl",
    "--workers",
    0,
  );
  assert.deepEqual(
    jsonLines(`${dir.path}/again.jsonl`).map(({ key, code }) => [key, code]),
    names.map((name) => [name, "empty"]),
  );
});
