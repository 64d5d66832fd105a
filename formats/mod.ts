export { flac, type FlacOptions } from "./audio/flac.ts";
export { mp3, type Mp3Options } from "./audio/mp3.ts";
export { ogg, type OggOptions } from "./audio/ogg.ts";
export { wav, type WavOptions } from "./audio/wav.ts";
export { npy } from "./numpy/npy.ts";
