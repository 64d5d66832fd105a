export type { FramePlotOptions, PlotOptions } from "./options.ts";
export { plotFeature, type PlotFeatureOptions } from "./plot_feature.ts";
export { plotMfcc, type PlotMfccOptions } from "./plot_mfcc.ts";
export { plotSpectrogram, type PlotSpectrogramOptions } from "./plot_spectrogram.ts";
export { plotWaveform, type PlotWaveformOptions } from "./plot_waveform.ts";
