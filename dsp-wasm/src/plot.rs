//! Binds the `plot` crate.

use crate::exchange::with_input;
use wasm_bindgen::prelude::*;
use wavemill_plot::{self as plot, Extent, Font, Ramp, Rect, Values};

/// A custom section, unlike data, is not copied into every instance. JavaScript reads it from the
/// module when the first plot is drawn.
#[cfg(target_arch = "wasm32")]
#[unsafe(link_section = "font")]
#[allow(dead_code)]
static FONT: [u8; plot::PACKED_FONT.len()] = *plot::PACKED_FONT.first_chunk().unwrap();

#[wasm_bindgen(js_name = compiledModule)]
pub fn compiled_module() -> JsValue {
    wasm_bindgen::module()
}

fn unknown(name: &str) -> JsError {
    JsError::new(&format!("invalid_option: plots know no {name}"))
}

fn numbers(extent: Extent) -> Vec<f64> {
    vec![extent.low.into(), extent.high.into(), extent.broken.into()]
}

fn rect(area: &[i32]) -> Rect {
    Rect { x: area[0], y: area[1], width: area[2] as usize, height: area[3] as usize }
}

#[wasm_bindgen]
pub struct PlotHeatMap(plot::HeatMap);

#[wasm_bindgen]
impl PlotHeatMap {
    #[wasm_bindgen(constructor)]
    pub fn new(
        values: &str,
        rows: usize,
        frames: usize,
        width: usize,
        row_edges: &[f64],
    ) -> Result<PlotHeatMap, JsError> {
        let values = match values {
            "real" => Values::Real,
            "complex" => Values::Complex,
            "decibels" => Values::Decibels,
            other => return Err(unknown(other)),
        };
        Ok(PlotHeatMap(plot::HeatMap::new(values, [rows, frames], width, row_edges)))
    }

    /// Takes the first plane of the block that was sent.
    pub fn push(&mut self) {
        with_input(|input| self.0.push(&input[0]));
    }

    pub fn extent(&self) -> Vec<f64> {
        numbers(self.0.extent())
    }
}

#[wasm_bindgen]
pub struct PlotEnvelope(plot::Envelope);

#[wasm_bindgen]
impl PlotEnvelope {
    #[wasm_bindgen(constructor)]
    pub fn new(width: usize) -> PlotEnvelope {
        PlotEnvelope(plot::Envelope::new(width))
    }

    /// Takes the first plane of the block that was sent.
    pub fn push(&mut self) {
        with_input(|input| self.0.push(&input[0]));
    }

    pub fn extent(&self) -> Vec<f64> {
        numbers(self.0.extent())
    }
}

#[wasm_bindgen]
pub struct PlotShading(plot::Shading);

#[wasm_bindgen]
impl PlotShading {
    pub fn linear(low: f64, high: f64) -> PlotShading {
        PlotShading(plot::Shading::Linear { low, high })
    }

    pub fn decibels(per_decade: f64, low: f64, high: f64) -> PlotShading {
        PlotShading(plot::Shading::Decibels { per_decade, low, high })
    }

    pub fn signed(limit: f64) -> PlotShading {
        PlotShading(plot::Shading::Signed { limit })
    }
}

/// An area is four numbers: x, y, width and height.
#[wasm_bindgen]
pub struct PlotCanvas {
    canvas: plot::Canvas,
    font: Font,
}

#[wasm_bindgen]
impl PlotCanvas {
    #[wasm_bindgen(constructor)]
    pub fn new(width: usize, height: usize, font: &[u8]) -> PlotCanvas {
        PlotCanvas { canvas: plot::Canvas::new(width, height), font: Font::new(font) }
    }

    #[wasm_bindgen(js_name = canWrite)]
    pub fn can_write(&self, text: &str) -> bool {
        text.chars().all(|letter| self.font.has(letter))
    }

    pub fn measure(&self, text: &str, size: f32) -> f32 {
        self.font.measure(text, size)
    }

    pub fn text(&mut self, text: &str, x: i32, y: i32, size: f32, upwards: bool) {
        self.canvas.text(&self.font, text, [x, y], size, upwards);
    }

    pub fn fill(&mut self, area: &[i32], darkness: f32) {
        self.canvas.fill(rect(area), darkness);
    }

    #[wasm_bindgen(js_name = heatMap)]
    pub fn heat_map(&mut self, map: &PlotHeatMap, x: i32, y: i32, shading: &PlotShading) {
        self.canvas.heat_map(&map.0, [x, y], shading.0);
    }

    #[wasm_bindgen(js_name = colourBar)]
    pub fn colour_bar(&mut self, area: &[i32], low: f64, high: f64, shading: &PlotShading) {
        self.canvas.colour_bar(rect(area), [low, high], shading.0);
    }

    pub fn curve(&mut self, envelope: &PlotEnvelope, area: &[i32], low: f64, high: f64, pen: f32) {
        self.canvas.curve(&envelope.0, rect(area), [low, high], pen);
    }

    pub fn png(&self, ramp: &str, title: &str) -> Result<Vec<u8>, JsError> {
        let ramp = match ramp {
            "magma" => Ramp::Magma,
            "diverging" => Ramp::Diverging,
            "line" => Ramp::Line,
            other => return Err(unknown(other)),
        };
        Ok(self.canvas.png(ramp, title)?)
    }
}
