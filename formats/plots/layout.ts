// Where the parts of a picture go, in pixels before `pixelRatio` multiplies them. The margins do not
// depend on the data, so that the time axes of several pictures line up.
import type { Area } from "../../dsp-wasm/plot.ts";

export const MARGIN = { left: 88, right: 104, top: 40, bottom: 56 };
/** The room above each of several panels, which holds its channel's number. */
const CAPTION_HEIGHT = 22;
const MIN_PANEL_HEIGHT = 24;

/** The size of a picture and the number of its panels. */
export interface Size {
  width: number;
  height: number;
  panels: number;
}

function captionHeight(panels: number): number {
  return panels > 1 ? CAPTION_HEIGHT : 0;
}

export function minHeight(panels: number): number {
  return MARGIN.top + MARGIN.bottom + panels * (MIN_PANEL_HEIGHT + captionHeight(panels));
}

/** The areas that show data, from the top, all of one size. */
export function panelAreas({ width, height, panels }: Size, left: number): Area[] {
  const pitch = Math.floor((height - MARGIN.top - MARGIN.bottom) / panels);
  const panelHeight = pitch - captionHeight(panels);
  return Array.from({ length: panels }, (_, panel) => ({
    x: left,
    y: height - MARGIN.bottom - panelHeight - (panels - 1 - panel) * pitch,
    width: width - left - MARGIN.right,
    height: panelHeight,
  }));
}
