export { muLaw, type MuLawOptions } from "./mu_law.ts";
export { muLawInverse, type MuLawInverseOptions } from "./mu_law_inverse.ts";
export { normalize, type NormalizeTarget } from "./normalize.ts";
export { type AudioStats, stats } from "./stats.ts";
export { type Trimmed, trimSilence, type TrimSilenceOptions } from "./trim_silence.ts";
