//! Binds the `level` crate. Each `push` reads the block that was sent.

use crate::exchange::with_input;
use crate::stage::Stage;
use wasm_bindgen::prelude::*;
use wavemill_level::{Gain, Loudness, SilenceFinder, Stats, mu_law, peak};

#[wasm_bindgen(js_name = inputPeak)]
pub fn input_peak() -> f32 {
    with_input(peak)
}

#[wasm_bindgen]
impl Stage {
    pub fn gain(channels: usize, from: f32, to: f32) -> Stage {
        Stage(Box::new(Gain { channels, from, to }))
    }
}

#[wasm_bindgen]
pub struct LoudnessMeter(Loudness);

#[wasm_bindgen]
impl LoudnessMeter {
    #[wasm_bindgen(constructor)]
    pub fn new(rate: u32, channels: usize) -> LoudnessMeter {
        LoudnessMeter(Loudness::new(rate, channels))
    }

    pub fn push(&mut self) {
        with_input(|block| self.0.push(block));
    }

    #[wasm_bindgen(js_name = isShort)]
    pub fn is_short(&self) -> bool {
        self.0.is_short()
    }

    pub fn integrated(&self) -> Option<f64> {
        self.0.integrated()
    }

    #[wasm_bindgen(js_name = gainTo)]
    pub fn gain_to(&self, target: f64) -> Option<f64> {
        self.0.gain_to(target)
    }
}

#[wasm_bindgen]
pub struct StatsMeter(Stats);

#[wasm_bindgen]
impl StatsMeter {
    #[wasm_bindgen(constructor)]
    pub fn new(rate: u32, channels: usize) -> StatsMeter {
        StatsMeter(Stats::new(rate, channels))
    }

    pub fn push(&mut self) {
        with_input(|block| self.0.push(block));
    }

    /// RMS, DC offset, the share clipped and the share silent.
    pub fn finish(&mut self) -> Vec<f64> {
        let totals = self.0.finish();
        vec![totals.rms(), totals.dc_offset(), totals.clipped_share(), totals.silent_share()]
    }
}

#[wasm_bindgen]
pub struct SilenceMeter(SilenceFinder);

#[wasm_bindgen]
impl SilenceMeter {
    #[wasm_bindgen(constructor)]
    pub fn new(channels: usize, length: usize, hop: usize) -> SilenceMeter {
        SilenceMeter(SilenceFinder::new(channels, length, hop))
    }

    pub fn push(&mut self) {
        with_input(|block| self.0.push(block));
    }

    /// The first frame to keep and the one after the last.
    pub fn finish(&mut self, top_db: f64) -> Vec<f64> {
        self.0.finish(top_db).map(|frame| frame as f64).to_vec()
    }

    #[wasm_bindgen(js_name = isSilent)]
    pub fn is_silent(&self) -> bool {
        self.0.is_silent()
    }
}

/// The codes of one channel of the block that was sent.
#[wasm_bindgen(js_name = muLawEncode)]
pub fn mu_law_encode(channel: usize, levels: u32) -> Vec<u8> {
    with_input(|block| mu_law::encode(&block[channel], levels).collect())
}

#[wasm_bindgen]
pub struct MuLawDecoder(mu_law::Decoder);

#[wasm_bindgen]
impl MuLawDecoder {
    #[wasm_bindgen(constructor)]
    pub fn new(levels: u32) -> MuLawDecoder {
        MuLawDecoder(mu_law::Decoder::new(levels))
    }

    pub fn decode(&self, codes: &[u8]) -> Result<Vec<f32>, JsError> {
        self.0.decode(codes).map_err(|code| {
            JsError::new(&format!(
                "invalid_option: the mu-law code {code} needs more levels; \
                 give the levels that the audio was encoded with"
            ))
        })
    }
}
