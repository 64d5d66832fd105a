//! Binds the `encode` crate.

use crate::stage::Stage;
use wasm_bindgen::prelude::*;
use wavemill_encode::{Feeder, FlacEncoder, Mp3Tag, PageSplitter};

#[wasm_bindgen]
pub struct FlacWriter(FlacEncoder);

#[wasm_bindgen]
impl FlacWriter {
    #[wasm_bindgen(constructor)]
    pub fn new(sample_rate: u32, channels: usize, depth: u32) -> FlacWriter {
        FlacWriter(FlacEncoder::new(sample_rate, channels, depth))
    }

    pub fn push(&mut self, pcm: &[u8]) -> Vec<u8> {
        self.0.push(pcm)
    }

    pub fn finish(&mut self) -> Vec<u8> {
        self.0.finish()
    }

    pub fn header(&self) -> Vec<u8> {
        self.0.header()
    }
}

#[wasm_bindgen]
pub struct Mp3Tagger(Mp3Tag);

#[wasm_bindgen]
impl Mp3Tagger {
    #[wasm_bindgen(constructor)]
    pub fn new(sample_rate: u32, constant_bitrate: bool) -> Mp3Tagger {
        Mp3Tagger(Mp3Tag::new(sample_rate, constant_bitrate))
    }

    pub fn push(&mut self, bytes: &[u8]) {
        self.0.push(bytes);
    }

    pub fn frame(&self, lead: u32, length: f64) -> Option<Vec<u8>> {
        self.0.frame(lead.into(), length as u64)
    }
}

#[wasm_bindgen]
pub struct OggSplitter(PageSplitter);

#[wasm_bindgen]
impl OggSplitter {
    #[wasm_bindgen(constructor)]
    pub fn new() -> OggSplitter {
        OggSplitter(PageSplitter::default())
    }

    pub fn push(&mut self, pages: &[u8]) -> Vec<u8> {
        self.0.push(pages)
    }
}

#[wasm_bindgen]
impl Stage {
    pub fn feeder(channels: usize, size: usize) -> Stage {
        Stage(Box::new(Feeder::new(channels, size)))
    }
}
