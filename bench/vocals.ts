// The vocal separation example on the largest recording, beside librosa.
import { basename, join, parse } from "node:path";
import type { Workspace } from "./corpus.ts";
import { inTurns, ours, peer, printTable } from "./timing.ts";

export async function benchVocals({ recordings, scratch }: Workspace): Promise<void> {
  const [song] = recordings.toSorted((a, b) => Deno.statSync(b).size - Deno.statSync(a).size);
  const out = join(scratch, "vocals");
  let last = { seconds: 0, snrDb: 0 };
  const [wavemill, librosa] = await inTurns([
    async () => (await ours("examples/vocal_separation.ts", song, "--out", out, "--force")).seconds,
    async () => (last = await peer("vocals.py", song, join(out, parse(song).name))).seconds,
  ], 3);
  printTable(`vocals: ${basename(song)}`, [
    ["wavemill", "librosa", "Ratio", "Stems, against librosa's"],
    [
      ...[wavemill, librosa].map((seconds) => `${seconds.toFixed(1)} s`),
      `${(librosa / wavemill).toFixed(1)}×`,
      `${last.snrDb.toFixed(0)} dB signal to error`,
    ],
  ]);
}
