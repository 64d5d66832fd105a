// Everything on a picture but its data: the title, the frames, the axes and the colour bar.
import { type Area, Canvas, type Ramp, type Shading, type Span } from "../../../dsp-wasm/plot.ts";
import { MARGIN, panelAreas } from "../layout.ts";
import type { Picture } from "../options.ts";
import type { Axis } from "./axis.ts";
import { bounded, shortened, writable } from "./lettering.ts";
import { timeAxis } from "./time_axis.ts";

const TYPE_SIZE = { title: 16.5, label: 14, tick: 13 };
const TICK_LENGTH = 4;
/** From a frame to the labels of its ticks. */
const TICK_ROOM = 8;
/** What the label of a vertical axis takes, at the least. */
const LABEL_ROOM = 20;
/** From the baseline to the middle of a digit. */
const HALF_DIGIT = 4.5;
const BAR = { gap: 16, width: 14 };
const EDGE = 8;
const INK = 0.9;
const GRID_INK = 0.1;

interface Type {
  size: number;
  /** The share of the text that lies before the given point: 0.5 centres it. */
  anchor?: number;
  upwards?: boolean;
  /** The width that a longer text is shortened to. */
  room?: number;
}

/** Draws in pixels before `pixelRatio`, and gives out areas in the canvas's own pixels. */
export class Figure implements Disposable {
  readonly canvas: Canvas;
  readonly #picture: Picture;
  #panels: Area[];

  private constructor(canvas: Canvas, picture: Picture) {
    this.canvas = canvas;
    this.#picture = picture;
    this.#panels = panelAreas(picture, MARGIN.left);
  }

  static async open(picture: Picture): Promise<Figure> {
    const { width, height, pixelRatio } = picture;
    return new Figure(await Canvas.open(width * pixelRatio, height * pixelRatio), picture);
  }

  /** The areas for the data, one for each channel. */
  get panels(): Area[] {
    return this.#panels.map((panel) => this.#scaled(panel));
  }

  /** The length of each panel's vertical axis. */
  get panelHeight(): number {
    return this.#panels[0].height;
  }

  /** The length of the colour bar's axis. */
  get barHeight(): number {
    return this.#body.height;
  }

  /** Makes a user's text fit to be written. */
  writable(text: string): Promise<string> {
    return writable(text, (part) => this.canvas.canWrite(part));
  }

  /** Widens the left margin for long names on the ticks. Call it before taking the panels. */
  makeRoomFor(axis: Axis): void {
    const wanted = Math.ceil(this.#widestTick(axis)) + TICK_ROOM + labelRoom(axis);
    const left = Math.max(MARGIN.left, Math.min(wanted, Math.floor(this.#picture.width / 4)));
    this.#panels = panelAreas(this.#picture, left);
  }

  /** Rules a faint line across the panels at each tick, to go behind a curve. */
  grid({ ticks }: Axis): void {
    for (const panel of this.#panels) {
      for (const { at } of ticks) {
        this.#fill({ ...panel, y: tickRow(panel, at), height: 1 }, GRID_INK);
      }
    }
  }

  /** Draws the frames of the panels and both axes. */
  axes(frames: number, vertical: Axis): void {
    const body = this.#body;
    const time = timeAxis(this.#picture, frames, body.width);
    const room = body.x - TICK_ROOM - labelRoom(vertical);
    for (const [channel, panel] of this.#panels.entries()) {
      this.#outline(panel);
      for (const { at } of time.ticks) {
        const x = panel.x + Math.round(at * panel.width - 0.5);
        this.#fill({ x, y: panel.y + panel.height, width: 1, height: TICK_LENGTH + 1 });
      }
      for (const { at, text } of vertical.ticks) {
        const y = tickRow(panel, at);
        this.#fill({ x: panel.x - TICK_LENGTH - 1, y, width: TICK_LENGTH, height: 1 });
        const type = { size: TYPE_SIZE.tick, anchor: 1, room };
        this.#write(text, panel.x - TICK_ROOM, y + HALF_DIGIT, type);
      }
      if (this.#panels.length > 1) {
        const type = { size: TYPE_SIZE.tick, anchor: 1 };
        this.#write(`Channel ${channel}`, panel.x + panel.width, panel.y - 5, type);
      }
      if (frames === 0) {
        const [x, y] = [panel.x + panel.width / 2, panel.y + panel.height / 2 + HALF_DIGIT];
        this.#write("No frames", x, y, { size: TYPE_SIZE.label, anchor: 0.5 });
      }
    }

    const bottom = body.y + body.height;
    for (const { at, text } of time.ticks) {
      this.#write(text, body.x + at * body.width, bottom + 20, {
        size: TYPE_SIZE.tick,
        anchor: 0.5,
      });
    }
    const type = { size: TYPE_SIZE.label, anchor: 0.5 };
    this.#write(time.label, body.x + body.width / 2, bottom + 42, type);
    const beside = body.x - TICK_ROOM - this.#widestTick(vertical) - 11;
    this.#writeUpwards(vertical.label, Math.max(beside, TYPE_SIZE.label));
  }

  colourBar(span: Span, shading: Shading, axis: Axis): void {
    const body = this.#body;
    const bar = { ...body, x: body.x + body.width + BAR.gap, width: BAR.width };
    this.canvas.colourBar(this.#scaled(bar), span, shading);
    this.#outline(bar);
    const right = bar.x + bar.width;
    for (const { at, text } of axis.ticks) {
      const y = tickRow(bar, at);
      this.#fill({ x: right + 1, y, width: TICK_LENGTH, height: 1 });
      this.#write(text, right + TICK_ROOM, y + HALF_DIGIT, { size: TYPE_SIZE.tick });
    }
    const beside = right + TICK_ROOM + this.#widestTick(axis) + 19;
    this.#writeUpwards(axis.label, Math.min(beside, this.#picture.width - 4));
  }

  /** Writes the title, and gives the PNG. */
  async finish(ramp: Ramp): Promise<Uint8Array> {
    const { title, width } = this.#picture;
    const body = this.#body;
    const centre = body.x + body.width / 2;
    const room = 2 * (Math.min(centre, width - centre) - EDGE);
    const type = { size: TYPE_SIZE.title, anchor: 0.5, room };
    this.#write(await this.writable(title), centre, MARGIN.top - 14, type);
    // PNG forbids NUL in text, and tools print the field, so no other control goes in either.
    return this.canvas.png(ramp, bounded(title).replace(/\p{Cc}/gu, " "));
  }

  [Symbol.dispose](): void {
    this.canvas[Symbol.dispose]();
  }

  /** The area around all panels. */
  get #body(): Area {
    const [first, last] = [this.#panels[0], this.#panels.at(-1)!];
    return { ...first, height: last.y + last.height - first.y };
  }

  #widestTick({ ticks }: Axis): number {
    return Math.max(0, ...ticks.map(({ text }) => this.canvas.measure(text, TYPE_SIZE.tick)));
  }

  #scaled({ x, y, width, height }: Area): Area {
    const ratio = this.#picture.pixelRatio;
    return { x: x * ratio, y: y * ratio, width: width * ratio, height: height * ratio };
  }

  #fill(area: Area, darkness = INK): void {
    this.canvas.fill(this.#scaled(area), darkness);
  }

  /** A frame goes around its area, so that it hides none of the data. */
  #outline({ x, y, width, height }: Area): void {
    for (const row of [y - 1, y + height]) {
      this.#fill({ x: x - 1, y: row, width: width + 2, height: 1 });
    }
    for (const column of [x - 1, x + width]) this.#fill({ x: column, y, width: 1, height });
  }

  #write(text: string, x: number, y: number, type: Type): void {
    const { size, anchor = 0, upwards = false, room = Infinity } = type;
    const line = shortened(text, (line) => this.canvas.measure(line, size) <= room);
    const before = anchor * this.canvas.measure(line, size);
    const [left, top] = upwards ? [x, y + before] : [x - before, y];
    const ratio = this.#picture.pixelRatio;
    this.canvas.text(line, left * ratio, top * ratio, size * ratio, upwards);
  }

  #writeUpwards(label: string, baseline: number): void {
    const centre = this.#body.y + this.#body.height / 2;
    const room = this.#body.height + 2 * EDGE;
    this.#write(label, baseline, centre, {
      size: TYPE_SIZE.label,
      anchor: 0.5,
      upwards: true,
      room,
    });
  }
}

/** The row of pixels of a tick. One at an end of its axis is in line with the frame. */
function tickRow({ y, height }: Area, at: number): number {
  return at > 1 - 1e-6 ? y - 1 : y + Math.floor((1 - at) * height + 1e-6);
}

function labelRoom({ label }: Axis): number {
  return label === "" ? EDGE : LABEL_ROOM;
}
