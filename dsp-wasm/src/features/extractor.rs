//! Binds the extraction of features from blocks.

use super::kernel::FeatureKernel;
use crate::exchange::with_input;
use wasm_bindgen::prelude::*;
use wavemill_features::{Conditioning, Extractor, Framing, PadMode};

pub fn pad_mode(name: &str) -> PadMode {
    match name {
        "edge" => PadMode::Edge,
        "reflect" => PadMode::Reflect,
        "symmetric" => PadMode::Symmetric,
        _ => PadMode::Constant,
    }
}

#[wasm_bindgen]
pub struct FeatureFraming(Framing);

#[wasm_bindgen]
impl FeatureFraming {
    #[wasm_bindgen(constructor)]
    pub fn new(
        length: usize,
        hop: usize,
        before: usize,
        after: usize,
        mode: &str,
        window: Vec<f32>,
        fixed_length: Option<usize>,
    ) -> FeatureFraming {
        let (padding, pad_mode, conditioning) = ((before, after), pad_mode(mode), None);
        FeatureFraming(Framing {
            length,
            hop,
            padding,
            pad_mode,
            window,
            conditioning,
            fixed_length,
        })
    }

    pub fn condition(&mut self, remove_dc: bool, preemphasis: f32) {
        self.0.conditioning = Some(Conditioning { remove_dc, preemphasis });
    }
}

#[wasm_bindgen]
pub struct FeatureExtractor(Extractor);

#[wasm_bindgen]
impl FeatureExtractor {
    #[wasm_bindgen(constructor)]
    pub fn new(channels: usize) -> FeatureExtractor {
        FeatureExtractor(Extractor::new(channels))
    }

    pub fn add(&mut self, framing: FeatureFraming, kernel: FeatureKernel) {
        self.0.add(framing.0, kernel.0);
    }

    pub fn push(&mut self) -> Result<(), JsError> {
        with_input(|block| self.0.push(block)).map_err(|error| JsError::new(&error))
    }

    pub fn finish(&mut self) {
        self.0.finish();
    }

    pub fn advance(&mut self) -> Option<usize> {
        self.0.advance()
    }

    #[wasm_bindgen(js_name = checkLength)]
    pub fn check_length(&self, feature: usize) -> Result<(), JsError> {
        self.0.check_length(feature).map_err(|error| JsError::new(&error))
    }

    pub fn frames(&self, feature: usize) -> usize {
        self.0.frames(feature)
    }

    pub fn rows(&mut self, feature: usize) -> usize {
        self.0.kernel(feature).rows()
    }

    #[wasm_bindgen(js_name = measuredRows)]
    pub fn measured_rows(&mut self, feature: usize) -> usize {
        self.0.kernel(feature).measured_rows()
    }

    pub fn warning(&mut self, feature: usize) -> Option<String> {
        self.0.kernel(feature).warning()
    }

    #[wasm_bindgen(js_name = pageBytes)]
    pub fn page_bytes(&mut self, feature: usize) -> usize {
        size_of_val(self.0.page(feature).as_slice())
    }

    /// Empties a page. Its bytes stay at the address that is returned until the next call.
    #[wasm_bindgen(js_name = takePage)]
    pub fn take_page(&mut self, feature: usize) -> *const u8 {
        let page = self.0.page(feature);
        page.clear();
        page.as_ptr().cast()
    }

    /// Makes room for a page that was taken, and returns the address to copy it to.
    #[wasm_bindgen(js_name = restorePage)]
    pub fn restore_page(&mut self, feature: usize, bytes: usize) -> *mut u8 {
        let page = self.0.page(feature);
        page.resize(bytes / size_of::<[f32; 4]>(), Default::default());
        page.as_mut_ptr().cast()
    }

    pub fn render(&mut self, feature: usize, start: usize, end: usize, width: usize) -> *const f32 {
        self.0.render(feature, start..end, width).as_ptr()
    }
}
