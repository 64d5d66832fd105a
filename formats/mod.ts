export { wav, type WavOptions } from "./audio/wav.ts";
export { npy } from "./numpy/npy.ts";
