// wavemill convert: audio in another format, rate or layout.
import { invalidOption } from "../../base/check.ts";
import { messageOf } from "../../base/error.ts";
import {
  Audio,
  type Decoded,
  type Encoded,
  flac,
  job,
  mp3,
  npy,
  ogg,
  type Options,
  type OptionSpecs,
  type Target,
  target,
  wav,
  write,
} from "../../mod.ts";
import { flagOf } from "../flags.ts";
import {
  AUDIO_FLAGS,
  type AudioSettings,
  audioSettings,
  shapedAudio,
  unfinished,
} from "./audio_flags.ts";

const FLAGS = {
  format: {
    type: "string",
    placeholder: "NAME",
    choices: ["wav", "flac", "mp3", "ogg", "npy"],
    default: "wav",
  },
  ...AUDIO_FLAGS,
  bitDepth: {
    type: "integer",
    choices: [8, 16, 24, 32, 64],
    description:
      "for wav and flac: 16 by default, or 24 for flac from a deeper file; 32 and 64 are floats",
  },
  bitrate: { type: "integer", placeholder: "KBPS", description: "a constant bitrate for mp3" },
  quality: {
    type: "number",
    description: "for mp3, from 0 (best) to 9; for ogg, from -1 to 10 (best)",
  },
} as const satisfies OptionSpecs;

type Flags = Options<typeof FLAGS>;
const TUNING = ["bitDepth", "bitrate", "quality"] as const;

interface Format {
  takes: readonly (typeof TUNING[number])[];
  encode(item: Pick<Decoded, "audio" | "bitDepth">, flags: Flags): Encoded;
}

const FORMATS: Record<Flags["format"], Format> = {
  wav: { takes: ["bitDepth"], encode: ({ audio }, { bitDepth }) => wav(audio, { bitDepth }) },
  flac: {
    takes: ["bitDepth"],
    encode: ({ audio, bitDepth: own = 16 }, { bitDepth = own > 16 ? 24 : 16 }) =>
      flac(audio, { bitDepth: bitDepth as 8 | 16 | 24 }),
  },
  mp3: {
    takes: ["bitrate", "quality"],
    encode: ({ audio }, { bitrate, quality }) => mp3(audio, { bitrate, quality }),
  },
  ogg: { takes: ["quality"], encode: ({ audio }, { quality }) => ogg(audio, { quality }) },
  npy: { takes: [], encode: ({ audio }) => npy(audio) },
};

export default job({
  module: import.meta.url,
  description: "Writes each input as DIR/KEY.FORMAT, and skips those that are there already.",
  options: FLAGS,
  select(files, flags) {
    const { settings, output } = planOf(flags);
    return unfinished(files, settings, [output]);
  },
  pipeline(files, flags) {
    const { settings, output } = planOf(flags);
    return shapedAudio(files, settings, [output])
      .pipeThrough(write(output, (item) => FORMATS[flags.format].encode(item, flags)));
  },
});

function planOf(flags: Flags): { settings: AudioSettings; output: Target } {
  const { format, bitrate, quality } = flags;
  const stray = TUNING.find((name) =>
    flags[name] !== undefined && !FORMATS[format].takes.includes(name)
  );
  if (stray) throw invalidOption(`${flagOf(stray)} does not apply to --format ${format}`);
  const settings = audioSettings(flags, { rate: "native", channels: "all" });
  refuseImpossible(flags, settings);
  const bitDepth = flags.bitDepth ?? (format === "wav" ? 16 : undefined);
  const output = target(flags.out, `.${format}`, {
    settings: { ...settings, bitDepth, bitrate, quality },
  });
  return { settings, output };
}

/** An encoder checks its options and its audio as it is made, so one is made of a stand-in. */
function refuseImpossible(flags: Flags, { rate, channels }: AudioSettings): void {
  // With no rate given, the stand-in's is one that allows the bitrate, if any does.
  const sampleRate = rate ?? ((flags.bitrate ?? 32) < 32 ? 22050 : 44100);
  const audio = new Audio({
    sampleRate,
    channels: Array.isArray(channels) ? channels.length : 1,
    blocks: () => [],
  });
  try {
    FORMATS[flags.format].encode({ audio, bitDepth: undefined }, flags);
  } catch (error) {
    throw invalidOption(messageOf(error));
  }
}
