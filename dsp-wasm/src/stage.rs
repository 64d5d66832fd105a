//! Binds the processors that turn blocks into blocks.

use crate::exchange::{with_input, with_output};
use wasm_bindgen::prelude::*;
use wavemill_signal::{Mixer, Processor, Resampler};

#[wasm_bindgen]
pub struct Stage(pub(crate) Box<dyn Processor>);

#[wasm_bindgen]
impl Stage {
    pub fn resampler(from: u32, to: u32, channels: usize) -> Stage {
        Stage(Box::new(Resampler::new(from, to, channels)))
    }

    pub fn mixer(weights: Vec<f32>, inputs: usize) -> Stage {
        Stage(Box::new(Mixer::new(weights, inputs)))
    }

    pub fn push(&mut self) {
        with_input(|input| with_output(self.0.channels(), |output| self.0.push(input, output)));
    }

    pub fn finish(&mut self) {
        with_output(self.0.channels(), |output| self.0.finish(output));
    }

    pub fn warning(&self) -> Option<String> {
        self.0.warning()
    }
}
