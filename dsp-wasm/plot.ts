// The typed face of the drawing of plots.
import { type Bindings, Core } from "./core.ts";

/** Pixels counted from the top left corner. */
export interface Area {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** The values from one number to a greater one. */
export type Span = readonly [low: number, high: number];

/** What was seen of some values. With no finite value, `low` is above `high`. */
export interface Extent {
  low: number;
  high: number;
  /** How many were NaN or infinite. */
  broken: number;
}

/** How the floats of a matrix are read. */
export type Values = "real" | "complex" | "decibels";

/** The colours that stand for data. */
export type Ramp = "magma" | "diverging" | "line";

/** How values choose their colours. */
export type Shading =
  | { kind: "linear"; span: Span }
  | { kind: "decibels"; span: Span; perDecade: number }
  | { kind: "signed"; limit: number };

/** Takes values of any number, and keeps only what its area of the picture can show. */
export interface Layer<Look> {
  push(values: Float32Array): void;
  extent(): Extent;
  draw(look: Look): void;
}

type Shrinker = InstanceType<Bindings["PlotHeatMap" | "PlotEnvelope"]>;

/** Floats sent at a time. It is even, so that no complex value is cut in two. */
const PIECE = 1 << 15;

let font: Promise<Uint8Array> | undefined;

async function loadFont(): Promise<Uint8Array> {
  using core = new Core();
  const module: WebAssembly.Module = core.call((wasm) => wasm.compiledModule());
  const section = new Blob(WebAssembly.Module.customSections(module, "font")).stream();
  return await new Response(section.pipeThrough(new DecompressionStream("deflate"))).bytes();
}

/** A white picture to draw on. */
export class Canvas implements Disposable {
  readonly #core: Core;
  readonly #canvas: InstanceType<Bindings["PlotCanvas"]>;

  private constructor(core: Core, width: number, height: number, font: Uint8Array) {
    this.#core = core;
    this.#canvas = core.own((wasm) => new wasm.PlotCanvas(width, height, font));
  }

  static async open(width: number, height: number): Promise<Canvas> {
    const glyphs = await (font ??= loadFont());
    using stack = new DisposableStack();
    const canvas = new Canvas(stack.use(new Core()), width, height, glyphs);
    stack.move();
    return canvas;
  }

  /** Whether the font has every character of `text`. */
  canWrite(text: string): boolean {
    return this.#core.call(() => this.#canvas.canWrite(text));
  }

  /** The width of `text` at `size` pixels to the em. */
  measure(text: string, size: number): number {
    return this.#core.call(() => this.#canvas.measure(text, size));
  }

  /** Writes from the start of the baseline, to the right or `upwards`. */
  text(text: string, x: number, y: number, size: number, upwards: boolean): void {
    this.#core.call(() => this.#canvas.text(text, Math.round(x), Math.round(y), size, upwards));
  }

  /** Fills an area with a grey, from white at 0 to black at 1. */
  fill(area: Area, darkness: number): void {
    this.#core.call(() => this.#canvas.fill(packed(area), darkness));
  }

  /**
   * A matrix that is not empty, to be pushed row after row. `rowEdges` are the edges of the rows of
   * pixels from the bottom, on a scale where row `k` of the matrix reaches from `k` to `k + 1`.
   */
  heatMap(
    area: Area,
    { values, rows, frames }: { values: Values; rows: number; frames: number },
    rowEdges: Float64Array,
  ): Layer<Shading> {
    const map = this.#core.own((wasm) =>
      new wasm.PlotHeatMap(values, rows, frames, area.width, rowEdges)
    );
    return this.#layer(map, (shading) => {
      const colours = this.#shading(shading);
      this.#core.call(() => this.#canvas.heatMap(map, area.x, area.y, colours));
    });
  }

  /** A signal, to be drawn with the span of values that the area shows. */
  curve(area: Area, penWidth: number): Layer<Span> {
    const envelope = this.#core.own((wasm) => new wasm.PlotEnvelope(area.width));
    return this.#layer(envelope, (span) => {
      this.#core.call(() => this.#canvas.curve(envelope, packed(area), ...span, penWidth));
    });
  }

  /** Shows the colours of a span of values, the greatest at the top. */
  colourBar(area: Area, span: Span, shading: Shading): void {
    const colours = this.#shading(shading);
    this.#core.call(() => this.#canvas.colourBar(packed(area), ...span, colours));
  }

  png(ramp: Ramp, title: string): Uint8Array {
    return this.#core.call(() => this.#canvas.png(ramp, title));
  }

  [Symbol.dispose](): void {
    this.#core[Symbol.dispose]();
  }

  #layer<Look>(shrinker: Shrinker, draw: (look: Look) => void): Layer<Look> {
    return {
      draw,
      push: (values) => {
        for (let start = 0; start < values.length; start += PIECE) {
          this.#core.send([values.subarray(start, start + PIECE)]);
          this.#core.call(() => shrinker.push());
        }
      },
      extent: () => {
        const [low, high, broken] = this.#core.call(() => shrinker.extent());
        return { low, high, broken };
      },
    };
  }

  #shading(shading: Shading): ReturnType<Bindings["PlotShading"]["linear"]> {
    return this.#core.own(({ PlotShading }) => {
      if (shading.kind === "signed") return PlotShading.signed(shading.limit);
      if (shading.kind === "linear") return PlotShading.linear(...shading.span);
      return PlotShading.decibels(shading.perDecade, ...shading.span);
    });
  }
}

function packed({ x, y, width, height }: Area): Int32Array {
  return Int32Array.of(x, y, width, height);
}
