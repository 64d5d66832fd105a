// Songs to 22,050 Hz mono mel spectrograms on all cores, beside librosa.
import { join } from "node:path";
import { type Encoding, ENCODINGS, songs, type Workspace } from "./corpus.ts";
import { inTurns, ours, peer, printTable } from "./timing.ts";

const SONGS = 40;
const MAX_DIFFERENCE = 1e-4;

export async function benchMel(workspace: Workspace): Promise<void> {
  const rows = [[
    "Format",
    "wavemill",
    "librosa",
    "Ratio",
    "× real time a core",
    "librosa's warm-up",
    "Difference",
  ]];
  for (const encoding of Object.keys(ENCODINGS) as Encoding[]) {
    const folder = await songs(workspace, encoding, SONGS);
    const [mine, theirs] = ["mine", "theirs"].map((name) => join(workspace.scratch, name));
    let last = { seconds: 0, warmUp: 0, error: 0 };
    let audioSeconds = 0;
    const [wavemill, librosa] = await inTurns([
      async () => {
        const { seconds, stdout } = await ours(
          "cli/main.ts",
          "features",
          folder,
          "--feature=mel",
          "--force",
          "--out",
          mine,
        );
        audioSeconds = JSON.parse(stdout).audioSeconds;
        return seconds;
      },
      async () => (last = await peer("mel.py", folder, theirs, mine)).seconds,
    ]);
    if (!(last.error <= MAX_DIFFERENCE)) {
      throw new Error(`${encoding}: outputs differ by ${last.error} of the peak`);
    }
    rows.push([
      encoding,
      `${wavemill.toFixed(2)} s`,
      `${librosa.toFixed(2)} s`,
      `${(librosa / wavemill).toFixed(2)}×`,
      (audioSeconds / wavemill / navigator.hardwareConcurrency).toFixed(0),
      `${last.warmUp.toFixed(1)} s`,
      last.error.toExponential(0),
    ]);
  }
  printTable(`mel: ${SONGS} songs of 3 minutes`, rows);
}
