//! Binds the conversion of samples to bytes.

use crate::exchange::with_input;
use wasm_bindgen::prelude::*;
use wavemill_signal::pcm::{Interleaver, SampleFormat};

#[wasm_bindgen]
pub struct PcmWriter(Interleaver);

#[wasm_bindgen]
impl PcmWriter {
    #[wasm_bindgen(constructor)]
    pub fn new(bits: u32, float: bool) -> Result<PcmWriter, JsError> {
        let format = SampleFormat::new(bits, float)
            .ok_or_else(|| JsError::new("invalid_option: there is no such sample format"))?;
        Ok(PcmWriter(Interleaver::new(format)))
    }

    /// Converts the block that was sent, and returns the address of its bytes.
    pub fn push(&mut self) -> *const u8 {
        with_input(|input| self.0.push(input).as_ptr())
    }

    pub fn clipped(&self) -> f64 {
        self.0.clipped() as f64
    }

    pub fn peak(&self) -> f32 {
        self.0.peak()
    }
}
