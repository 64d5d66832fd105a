// The files that are timed, made by ffmpeg from a folder of recordings.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { execute } from "../scripts/command.ts";

/** Where a benchmark finds its recordings, and where it may write. */
export interface Workspace {
  recordings: string[];
  scratch: string;
}

export const ENCODINGS = {
  mp3: ["-b:a", "256k"],
  flac: ["-sample_fmt", "s16"],
  ogg: ["-q:a", "5"],
  wav: [],
} as const;

export type Encoding = keyof typeof ENCODINGS;

/** All the recordings, end to end, over and over: `seconds` of stereo at 44.1 kHz. */
export async function medley(
  { recordings, scratch }: Workspace,
  encoding: Encoding,
  seconds: number,
): Promise<string> {
  const ffmpeg = ["ffmpeg", "-nostdin", "-v", "error", "-n"];
  const [joined, path] = [join(scratch, "joined.wav"), join(scratch, `${seconds}.${encoding}`)];
  if (!existsSync(joined)) {
    const alike = recordings.map((_, n) =>
      `[${n}:a]aformat=sample_rates=44100:channel_layouts=stereo[a${n}];`
    );
    const graph = `${alike.join("")}${
      recordings.map((_, n) => `[a${n}]`).join("")
    }concat=${recordings.length}:v=0:a=1`;
    await execute([
      ...ffmpeg,
      ...recordings.flatMap((file) => ["-i", file]),
      "-filter_complex",
      graph,
      joined,
    ]);
  }
  if (!existsSync(path)) {
    await execute([
      ...ffmpeg,
      "-stream_loop",
      "-1",
      "-i",
      joined,
      "-t",
      `${seconds}`,
      ...ENCODINGS[encoding],
      path,
    ]);
  }
  return path;
}

/** A folder with `count` names for one three-minute medley. */
export async function songs(
  workspace: Workspace,
  encoding: Encoding,
  count: number,
): Promise<string> {
  const song = await medley(workspace, encoding, 180);
  const folder = await Deno.makeTempDir({ dir: workspace.scratch });
  for (let index = 0; index < count; index++) {
    await Deno.link(song, join(folder, `${index}.${encoding}`));
  }
  return folder;
}
