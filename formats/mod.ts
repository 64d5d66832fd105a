export { flac, type FlacOptions } from "./audio/flac.ts";
export { mp3, type Mp3Options } from "./audio/mp3.ts";
export { ogg, type OggOptions } from "./audio/ogg.ts";
export { wav, type WavOptions } from "./audio/wav.ts";
export { json } from "./json/json.ts";
export { parseJson } from "./json/parse_json.ts";
export { npy } from "./numpy/npy.ts";
export { npz, type NpzOptions } from "./numpy/npz.ts";
export { parseNpy } from "./numpy/parse_npy.ts";
