//! Binds the making of each feature.

use wasm_bindgen::prelude::*;
use wavemill_features::kernels::{ComplexStft, Decibels, Kernel, LevelStft, Mel};
use wavemill_features::{MelBands, MelScale};

#[wasm_bindgen]
pub struct FeatureBands(MelBands);

#[wasm_bindgen]
impl FeatureBands {
    #[wasm_bindgen(constructor)]
    pub fn new(
        sample_rate: u32,
        fft_size: usize,
        count: usize,
        fmin: f64,
        fmax: f64,
        scale: &str,
        unit_area: bool,
    ) -> FeatureBands {
        let scale = match scale {
            "htk" => MelScale::Htk,
            "kaldi" => MelScale::Kaldi,
            _ => MelScale::Slaney,
        };
        FeatureBands(MelBands { sample_rate, fft_size, count, fmin, fmax, scale, unit_area })
    }
}

#[wasm_bindgen]
pub struct FeatureKernel(pub(super) Box<dyn Kernel>);

#[wasm_bindgen]
impl FeatureKernel {
    pub fn stft(bins: usize, power: Option<f32>) -> FeatureKernel {
        match power {
            Some(power) => FeatureKernel(Box::new(LevelStft { bins, power })),
            None => FeatureKernel(Box::new(ComplexStft { bins })),
        }
    }

    pub fn mel(bands: FeatureBands, power: f32) -> FeatureKernel {
        FeatureKernel(Box::new(Mel::new(bands.0, power)))
    }

    pub fn decibels(self, amplitude: bool) -> FeatureKernel {
        FeatureKernel(Box::new(Decibels::new(self.0, amplitude)))
    }
}
