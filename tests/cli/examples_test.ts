import assert from "node:assert/strict";
import { parseNpy } from "../../mod.ts";
import { ROOT } from "../../scripts/command.ts";
import { filesIn, finish, plant, start, wavOf } from "../pipelines.ts";
import { chirp, maxError, tempDir } from "../support.ts";

const example = (name: string, cwd: string, ...args: (string | number)[]) =>
  finish(start(`examples/${name}.ts`, args, { cwd }));

async function counts(name: string, cwd: string, ...args: (string | number)[]) {
  const { code, stdout, stderr } = await example(name, cwd, ...args, "--json");
  assert.equal(code, 0, stderr);
  const { done, skipped, failed } = JSON.parse(stdout);
  return [done, skipped, failed];
}

Deno.test("durations adds up the samples, and names the one that is corrupt", async () => {
  using dir = tempDir();
  const { code, stdout } = await example("durations", dir.path);
  assert.equal(code, 0);
  // The lengths that scripts/make_samples.ts asks for: 8 + 6 + 5 + 1.5.
  assert.match(stdout, /^Total: 20\.500 seconds, 0\.342 minutes, 0\.006 hours\nFiles: 4\n/);
  assert.match(stdout, /^Unreadable: .*failed-download\.mp3: .*HTML/m);

  const klay = ["--source_audio_path", `${ROOT}/examples/`, "--source_audio_suffix", ".ogg"];
  assert.match((await example("durations", dir.path, ...klay)).stdout, /^Total: 5\.000 seconds/);
});

Deno.test("wavenet_prep writes the mu-law codes of the left channel, and resumes", async () => {
  using dir = tempDir();
  assert.deepEqual(await counts("wavenet_prep", dir.path), [4, 0, 1]);
  assert.deepEqual(await counts("wavenet_prep", dir.path), [0, 4, 1]);

  plant(dir.path, { "a.wav": await wavOf(8000, 8000, 2) });
  assert.deepEqual(await counts("wavenet_prep", dir.path, "a.wav", "--out", "codes"), [1, 0, 0]);
  const { dtype, shape, data } = parseNpy(Deno.readFileSync(`${dir.path}/codes/a.npy`));
  const exact = chirp(8000, 8000).map((x) =>
    (Math.sign(x) * Math.log1p(510 * Math.abs(x)) / Math.log(256) + 1) * 127.5
  );
  assert.deepEqual([dtype, shape], ["uint8", [8000]]);
  // Half a code for rounding, and a tenth for the 16 bits of the input where the curve is steepest.
  assert(maxError(data as Uint8Array, exact) < 0.7);
});

Deno.test("vocal_separation writes five files for one input, resumes, and refuses a short clip", async () => {
  using dir = tempDir();
  assert.deepEqual(await counts("vocal_separation", dir.path), [1, 0, 0]);
  assert.deepEqual(filesIn(`${dir.path}/out/vocals`), [
    "duet-background.png",
    "duet-background.wav",
    "duet-foreground.png",
    "duet-foreground.wav",
    "duet-full.png",
  ]);
  assert.deepEqual(await counts("vocal_separation", dir.path), [0, 1, 0]);

  const { code, stderr } = await example(
    "vocal_separation",
    dir.path,
    "--out",
    "short",
    "--offset",
    1,
    "--duration",
    3,
  );
  assert.equal(code, 1);
  assert.match(stderr, /^failed: .*duet\.flac: .*width/);
  assert.deepEqual(filesIn(`${dir.path}/short`), []);
});
