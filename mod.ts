export { Audio, type AudioInit, type Block } from "./base/audio.ts";
export { type Content, type Encoded, toBytes } from "./base/content.ts";
export { WavemillError, type WavemillErrorOptions } from "./base/error.ts";
export type { Dtype, Tensor, TensorData } from "./base/tensor.ts";
export * from "./formats/mod.ts";
export * from "./formats/plots/mod.ts";
export * from "./streams/features/mod.ts";
export * from "./streams/level/mod.ts";
