// The renderer, which is loaded when the first plot is read.
export { drawFeatureCurve, drawWaveform } from "./curves.ts";
export { drawFeatureMap, drawSpectrogram } from "./heat_maps.ts";
