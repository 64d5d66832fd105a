// wavemill features: arrays to train on, and pictures of them.
import { invalidOption } from "../../base/check.ts";
import { MAX_FFT_SIZE } from "../../base/limits.ts";
import {
  type Feature,
  features,
  job,
  map,
  npy,
  type Options,
  type OptionSpecs,
  type Target,
  target,
  type Tensor,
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
import { type FeatureKind, FEATURES, type Tuning } from "./feature_table.ts";

const TUNING_FLAGS = {
  nFft: { type: "integer", min: 1, max: MAX_FFT_SIZE, description: "samples in a frame; 2048" },
  hopLength: {
    type: "integer",
    min: 1,
    description:
      "samples from one frame to the next; 512, or a quarter of --n-fft for the STFT and its parts",
  },
  nMels: {
    type: "integer",
    min: 1,
    description: "mel bands; 128, or 80 for whisper and 23 for fbank",
  },
  nMfcc: { type: "integer", min: 1, description: "coefficients of mfcc and delta; 20" },
  fmin: {
    type: "number",
    min: 0,
    placeholder: "HZ",
    description: "where the lowest mel band starts",
  },
  fmax: { type: "number", placeholder: "HZ", description: "where the highest mel band ends" },
  htk: { type: "boolean", description: "use HTK's mel scale, not Slaney's" },
  db: { type: "boolean", description: "give mel, stft, magnitude and power in decibels" },
} as const satisfies Record<keyof Tuning, OptionSpecs[string]>;

const FLAGS = {
  feature: {
    type: "string",
    placeholder: "NAME",
    multiple: true,
    required: true,
    choices: Object.keys(FEATURES),
  },
  ...AUDIO_FLAGS,
  ...TUNING_FLAGS,
  plot: { type: "boolean", description: "also draw each feature, as KEY.NAME.png" },
} as const satisfies OptionSpecs;

type Flags = Options<typeof FLAGS>;

/** One feature that was asked for, and where it goes. */
interface Wanted {
  name: string;
  kind: FeatureKind;
  tuning: Tuning;
  array: Target;
  picture?: Target;
}

export default job({
  module: import.meta.url,
  description:
    "Writes each feature as DIR/KEY.NAME.npy, with librosa's shapes and values, and skips " +
    "the inputs that are complete. Audio is mono at 22,050 Hz unless told; 16,000 Hz for whisper and fbank.",
  options: FLAGS,
  select(files, flags) {
    const { settings, targets } = planOf(flags);
    return unfinished(files, settings, targets);
  },
  pipeline(files, flags) {
    const { settings, wanted, targets } = planOf(flags);
    const recipes: Record<string, Feature> = Object.fromEntries(
      wanted.map(({ name, kind, tuning }) => [name, kind.make(tuning)]),
    );
    let items = shapedAudio(files, settings, targets)
      .pipeThrough(features(recipes))
      .pipeThrough(
        map((item) => ({ features: finished(item.features, wanted) }), { stage: "features" }),
      );
    for (const { name, kind, tuning, array, picture } of wanted) {
      items = items.pipeThrough(write(array, (item) => npy(item.features[name])));
      if (!picture) continue;
      items = items.pipeThrough(write(picture, (item) => {
        const { key, start: offset, audio: { sampleRate } } = item;
        const options = {
          title: `${key}: ${name}`,
          offset,
          sampleRate,
          hopLength: tuning.hopLength,
        };
        return kind.plot!(item.features[name], options, tuning);
      }));
    }
    return items;
  },
});

function finished(tensors: Record<string, Tensor>, wanted: Wanted[]): Record<string, Tensor> {
  return Object.fromEntries(
    wanted.map(({ name, kind }) => [name, kind.finish?.(tensors[name]) ?? tensors[name]]),
  );
}

function planOf(flags: Flags): { settings: AudioSettings; wanted: Wanted[]; targets: Target[] } {
  const names = [...new Set(flags.feature)];
  const settings = audioSettings(flags, { rate: flags.rate ?? usualRate(names), channels: "mono" });
  const given: Tuning = Object.fromEntries(
    Object.entries(flags).filter(([name, value]) =>
      name in TUNING_FLAGS && value !== undefined && value !== false
    ),
  );

  const wanted = names.map((name): Wanted => {
    const kind = FEATURES[name];
    const defaults = Object.entries(kind.defaults(given));
    const tuning = Object.fromEntries(
      defaults.map(([flag, value]) => [flag, given[flag as keyof Tuning] ?? value]),
    );
    const to = (suffix: string): Target =>
      target(flags.out, `.${name}.${suffix}`, { settings: { ...settings, ...tuning } });
    return {
      name,
      kind,
      tuning,
      array: to("npy"),
      picture: flags.plot && kind.plot ? to("png") : undefined,
    };
  });

  const stray = Object.keys(given).find((flag) => !wanted.some(({ tuning }) => flag in tuning));
  if (stray) throw invalidOption(`${flagOf(stray)} does not apply to ${names.join(" or ")}`);
  if (names.includes("whisper") && (settings.rate ?? 16000) !== 16000) {
    throw invalidOption("whisper needs --rate 16000");
  }
  const targets = wanted.flatMap(({ array, picture }) => picture ? [array, picture] : [array]);
  return { settings, wanted, targets };
}

function usualRate(names: string[]): string {
  const rates = new Set(names.map((name) => FEATURES[name].rate ?? 22050));
  if (rates.size === 1) return `${[...rates][0]}`;
  throw invalidOption(
    `these features usually differ in rate (${[...rates].join(" and ")} Hz); give --rate`,
  );
}
