import { invalidOption } from "../../base/check.ts";
import type { Dtype } from "../../base/tensor.ts";
import type { FeaturePlan } from "../../dsp-wasm/features.ts";

/**
 * A description of something to measure in audio, as made by {@linkcode mel} and its like.
 * {@linkcode extract} computes it. One description serves any number of files.
 */
export interface Feature<D extends Dtype = Dtype> {
  /** The function that made it, such as `"mel"`. */
  readonly kind: string;
  /** The dtype of its tensor. */
  readonly dtype: D;
}

/** What a feature is behind its public face. */
export interface Recipe {
  /** Works the feature out for one kind of audio, or refuses that kind. */
  plan(sampleRate: number, channels: number): FeaturePlan;
  /** What to say, if anything, about audio of this many frames. */
  warning?(frames: number): string | undefined;
}

const recipes = new WeakMap<object, Recipe>();

export function defineFeature<D extends Dtype>(kind: string, dtype: D, recipe: Recipe): Feature<D> {
  const feature = Object.freeze({ kind, dtype });
  recipes.set(feature, recipe);
  return feature;
}

export function isFeature(value: unknown): value is Feature {
  return recipes.has(value as object);
}

/** Gives the recipes of a record of features, and refuses anything else. */
export function checkFeatures(features: unknown): [name: string, recipe: Recipe][] {
  const isRecord = typeof features === "object" && features !== null && !Array.isArray(features) &&
    !isFeature(features);
  const entries = isRecord ? Object.entries(features) : [];
  if (entries.length === 0) throw invalidOption("name at least one feature, as in { mel: mel() }");
  return entries.map(([name, feature]) => {
    const recipe = recipes.get(feature);
    if (recipe !== undefined) return [name, recipe];
    throw invalidOption(`"${name}" is not a feature; make one with a call such as mel()`);
  });
}
