// Whether memory grows with the length of a file.
import { join } from "node:path";
import { medley, type Workspace } from "./corpus.ts";
import { inTurns, ours, printTable } from "./timing.ts";

export async function benchMemory(workspace: Workspace): Promise<void> {
  const rows = [["Job", "18 minutes", "3 hours", "Ratio"]];
  const jobs = [["wav", "--format=wav"], [
    "flac",
    "--format=npy",
    "--rate=16000",
    "--channels=mono",
  ]] as const;
  for (const [encoding, ...flags] of jobs) {
    const out = join(workspace.scratch, "converted");
    const peakFor = (minutes: number) => async (): Promise<number> => {
      const file = await medley(workspace, encoding, 60 * minutes);
      const { peakMegabytes } = await ours("cli/main.ts", "convert", file, "--out", out, ...flags);
      await Deno.remove(out, { recursive: true });
      return peakMegabytes;
    };
    const [short, long] = await inTurns([peakFor(18), peakFor(180)], 3);
    const job = `${encoding} with \`${flags.join(" ")}\``;
    rows.push([
      job,
      `${short.toFixed(0)} MB`,
      `${long.toFixed(0)} MB`,
      `${(long / short).toFixed(2)}×`,
    ]);
  }
  printTable("memory: the peak of convert, on one file", rows);
}
