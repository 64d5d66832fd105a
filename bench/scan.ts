// What `durations --scan` saves over decoding.
import { songs, type Workspace } from "./corpus.ts";
import { inTurns, ours, printTable } from "./timing.ts";

const SONGS = 200;

export async function benchScan(workspace: Workspace): Promise<void> {
  const rows = [["Format", "Decoding", "Scanning", "Ratio"]];
  for (const encoding of ["mp3", "flac", "ogg"] as const) {
    const folder = await songs(workspace, encoding, SONGS);
    const totals = new Set<number>();
    const side = (...flags: string[]) => async (): Promise<number> => {
      const { seconds, stdout } = await ours("cli/main.ts", "durations", folder, ...flags);
      totals.add(JSON.parse(stdout).totals.seconds);
      return seconds;
    };
    const [decoding, scanning] = await inTurns([side(), side("--scan")], 3);
    if (totals.size > 1) throw new Error(`${encoding}: the totals differ: ${[...totals]}`);
    rows.push([
      encoding,
      `${decoding.toFixed(2)} s`,
      `${scanning.toFixed(2)} s`,
      `${(decoding / scanning).toFixed(0)}×`,
    ]);
  }
  printTable(`scan: durations of ${SONGS} songs of 3 minutes`, rows);
}
