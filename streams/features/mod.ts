export { extract, type Extracted, type ExtractOptions } from "./extract.ts";
export type { Feature } from "./feature.ts";
export type { FrameOptions, PadMode, SpectrumOptions } from "./framing.ts";
export { mel, type MelBandOptions, type MelOptions } from "./mel.ts";
export { stft, type StftOptions } from "./stft.ts";
export type { WindowFunction } from "./window.ts";
