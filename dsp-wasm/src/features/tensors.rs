//! Binds the work on tensors. Operands arrive as the planes of a block, and results leave as one.

use super::extractor::pad_mode;
use crate::exchange::{with_input, with_output};
use wasm_bindgen::prelude::*;
use wavemill_features::tensors::elementwise::{self, DecibelRange};
use wavemill_features::tensors::{Columns, Delta, Istft, MedianFilter};

fn compute<T>(operation: impl FnOnce(&[Vec<f32>], &mut Vec<f32>) -> T) -> T {
    with_input(|input| with_output(1, |output| operation(input, &mut output[0])))
}

#[wasm_bindgen]
pub struct Elementwise;

#[wasm_bindgen]
impl Elementwise {
    pub fn minimum() {
        compute(|x, out| elementwise::minimum(&x[0], &x[1], out));
    }

    pub fn subtract() {
        compute(|x, out| elementwise::subtract(&x[0], &x[1], out));
    }

    pub fn multiply() {
        compute(|x, out| elementwise::multiply(&x[0], &x[1], out));
    }

    #[wasm_bindgen(js_name = multiplyComplexByReal)]
    pub fn multiply_complex_by_real() {
        compute(|x, out| elementwise::multiply_complex_by_real(&x[0], &x[1], out));
    }

    #[wasm_bindgen(js_name = multiplyComplex)]
    pub fn multiply_complex() {
        compute(|x, out| elementwise::multiply_complex(&x[0], &x[1], out));
    }

    pub fn magnitude(power: f32) {
        compute(|x, out| elementwise::magnitude(&x[0], power, out));
    }

    pub fn phase() {
        compute(|x, out| elementwise::phase(&x[0], out));
    }

    pub fn peak(absolute: bool) -> f32 {
        with_input(|x| elementwise::peak(&x[0], absolute))
    }

    pub fn decibels(amplitude: bool, least: f64, reference: f32, peak: f32, depth: f32) {
        let range = DecibelRange { amplitude, least, reference, peak, depth };
        compute(|x, out| elementwise::decibels(&x[0], &range, out));
    }

    pub fn softmask(power: f32, tie: f32) -> Result<(), JsError> {
        compute(|x, out| elementwise::softmask(&x[0], &x[1], power, tie, out))
            .map_err(|error| JsError::new(&error))
    }
}

#[wasm_bindgen]
pub struct DeltaFilter(Delta);

#[wasm_bindgen]
impl DeltaFilter {
    #[wasm_bindgen(constructor)]
    pub fn new(width: usize, order: usize, padding: Option<String>) -> DeltaFilter {
        DeltaFilter(Delta::new(width, order, padding.as_deref().map(pad_mode)))
    }

    pub fn apply(&self, stride: usize) {
        compute(|x, out| self.0.apply(&x[0], stride, out));
    }
}

#[wasm_bindgen]
pub struct InverseStft(Istft, usize);

#[wasm_bindgen]
impl InverseStft {
    #[wasm_bindgen(constructor)]
    pub fn new(window: Vec<f32>, hop: usize, channels: usize) -> InverseStft {
        InverseStft(Istft::new(window, hop, channels), channels)
    }

    pub fn push(&mut self) {
        with_input(|tiles| with_output(self.1, |output| self.0.push(tiles, output)));
    }

    pub fn finish(&mut self) {
        with_output(self.1, |output| self.0.finish(output));
    }
}

#[wasm_bindgen]
pub struct NeighbourSearch(Columns);

#[wasm_bindgen]
impl NeighbourSearch {
    #[wasm_bindgen(constructor)]
    pub fn new(rows: usize, frames: usize) -> NeighbourSearch {
        NeighbourSearch(Columns::new(rows, frames))
    }

    #[wasm_bindgen(js_name = pushRows)]
    pub fn push_rows(&mut self) -> Result<(), JsError> {
        with_input(|rows| self.0.push_rows(rows)).map_err(|error| JsError::new(&error))
    }

    pub fn run(&self, count: usize, width: usize) -> NeighbourMedians {
        NeighbourMedians(MedianFilter::new(self.0.nearest(count, width)))
    }
}

#[wasm_bindgen]
pub struct NeighbourMedians(MedianFilter);

#[wasm_bindgen]
impl NeighbourMedians {
    #[wasm_bindgen(js_name = mostRows)]
    pub fn most_rows() -> usize {
        MedianFilter::ROWS
    }

    pub fn apply(&self) {
        with_input(|rows| with_output(rows.len(), |output| self.0.apply(rows, output)));
    }
}
