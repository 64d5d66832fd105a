// The options that plots share, and their checks.
import { checkInteger, checkNumber, invalidOption } from "../../base/check.ts";
import { WavemillError } from "../../base/error.ts";
import { MAX_SAMPLE_RATE } from "../../base/limits.ts";
import type { Span } from "../../dsp-wasm/plot.ts";
import { minHeight, type Size } from "./layout.ts";

const MIN_WIDTH = 320;
const MAX_SIDE = 8192;
const MAX_PIXELS = 1 << 23;
const MAX_PANELS = 16;
/** Past this, a double is too coarse to place the ticks of a very short clip. */
const MAX_OFFSET = 1e6;

/** The options of every plot. */
export interface PlotOptions {
  /**
   * Written above the plot, and stored in the PNG's `Title` field. Any text will do: a long one
   * loses its middle, and a script that the font lacks is spelt in Latin letters.
   *
   * @default {""}
   */
  title?: string;
  /**
   * The time of the first frame, in seconds, up to a million either way.
   *
   * @default {0}
   */
  offset?: number;
  /**
   * The width of the whole picture in pixels, from 320 to 8,192.
   *
   * @default {1000}
   */
  width?: number;
  /**
   * The height of the whole picture in pixels, up to 8,192. The default grows by 100 for each
   * channel after the first.
   *
   * @default {400}
   */
  height?: number;
  /**
   * Multiplies the width, the height, the type and the lines, for dense screens and for print. A
   * whole number from 1 to 4. The result may have 8,388,608 pixels at most.
   *
   * @default {1}
   */
  pixelRatio?: number;
}

/** The options of every plot of a tensor, whose last axis is frames. */
export interface FramePlotOptions extends PlotOptions {
  /** The sample rate of the audio that the tensor was made from. */
  sampleRate: number;
  /**
   * The samples from one frame to the next.
   *
   * @default {512}
   */
  hopLength?: number;
}

export const PLOT_KEYS = ["title", "offset", "width", "height", "pixelRatio"];
export const FRAME_PLOT_KEYS = ["sampleRate", "hopLength", ...PLOT_KEYS];

/** What every plot needs to know, checked. */
export interface Picture extends Size {
  title: string;
  pixelRatio: number;
  offset: number;
  /** The seconds from one frame to the next. */
  period: number;
}

export function checkPicture(options: PlotOptions, panels: number, period: number): Picture {
  if (panels > MAX_PANELS) {
    throw new WavemillError(
      "limit_exceeded",
      `a plot shows at most ${MAX_PANELS} channels, not ${panels}; ` +
        "choose some, or mix them to mono, with channels() or --channels",
    );
  }
  const { title = "", offset = 0, width = 1000, height = 300 + 100 * panels } = options;
  const { pixelRatio = 1 } = options;
  checkText("title", title);
  checkNumber("offset", offset, { min: -MAX_OFFSET, max: MAX_OFFSET });
  checkInteger("width", width, { min: MIN_WIDTH, max: MAX_SIDE });
  const heightName = panels > 1 ? `the height for ${panels} channels` : "height";
  checkInteger(heightName, height, { min: minHeight(panels), max: MAX_SIDE });
  checkInteger("pixelRatio", pixelRatio, { min: 1, max: 4 });
  if (width * height * pixelRatio ** 2 > MAX_PIXELS) {
    throw invalidOption(
      `a picture may have ${MAX_PIXELS} pixels at most, such as 4096 by 2048, ` +
        `not ${width * pixelRatio} by ${height * pixelRatio}`,
    );
  }
  return { title, offset, width, height, pixelRatio, panels, period };
}

export function checkFramePicture(options: FramePlotOptions, panels: number): Picture {
  const { sampleRate, hopLength = 512 } = options;
  checkNumber("sampleRate", sampleRate, { min: 1, max: MAX_SAMPLE_RATE });
  checkInteger("hopLength", hopLength, { min: 1 });
  return checkPicture(options, panels, hopLength / sampleRate);
}

export function checkText(name: string, text: unknown): string {
  if (typeof text === "string") return text;
  throw invalidOption(`${name} must be a string, not ${String(text)}`);
}

export function checkRange(range: Span | undefined): Span | undefined {
  if (range === undefined) return undefined;
  if (!Array.isArray(range) || range.length !== 2) {
    throw invalidOption("range must be two numbers, such as [-1, 1]");
  }
  const low = checkNumber("the start of range", range[0], { min: -1e38 });
  const high = checkNumber("the end of range", range[1], { above: low, max: 1e38 });
  if (Math.fround(low) < Math.fround(high)) return [low, high];
  throw invalidOption("range is too narrow: its ends are the same number in float32");
}
