//! Binds the making of each feature.

use wasm_bindgen::prelude::*;
use wavemill_features::kernels::{
    Chroma, ChromaBands, ComplexStft, Dct, Decibels, Fbank, Kernel, LevelStft, Mel, Mfcc, Spectral,
    Temporal, Whisper,
};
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
pub struct FeatureClasses(ChromaBands);

#[wasm_bindgen]
impl FeatureClasses {
    #[wasm_bindgen(constructor)]
    pub fn new(
        sample_rate: u32,
        fft_size: usize,
        count: usize,
        centre_octave: f64,
        octave_width: Option<f64>,
        from_c: bool,
    ) -> FeatureClasses {
        FeatureClasses(ChromaBands {
            sample_rate,
            fft_size,
            count,
            centre_octave,
            octave_width,
            from_c,
        })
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

    pub fn mfcc(self, count: usize, kind: u8, orthonormal: bool, lifter: f64) -> FeatureKernel {
        FeatureKernel(Box::new(Mfcc::new(self.0, Dct { count, kind, orthonormal, lifter })))
    }

    pub fn whisper(bands: FeatureBands) -> FeatureKernel {
        FeatureKernel(Box::new(Whisper::new(bands.0)))
    }

    pub fn fbank(bands: FeatureBands) -> FeatureKernel {
        FeatureKernel(Box::new(Fbank::new(bands.0)))
    }

    pub fn chroma(bands: FeatureClasses, tuning: Option<f64>, norm: Option<f32>) -> FeatureKernel {
        FeatureKernel(Box::new(Chroma::new(bands.0, tuning, norm)))
    }

    pub fn rms() -> FeatureKernel {
        FeatureKernel(Box::new(Temporal::Rms))
    }

    #[wasm_bindgen(js_name = zeroCrossingRate)]
    pub fn zero_crossing_rate(threshold: f32) -> FeatureKernel {
        FeatureKernel(Box::new(Temporal::ZeroCrossingRate { threshold }))
    }

    pub fn centroid(bin_hz: f32) -> FeatureKernel {
        FeatureKernel(Box::new(Spectral::Centroid { bin_hz }))
    }

    pub fn bandwidth(bin_hz: f32, p: f32, normalise: bool) -> FeatureKernel {
        FeatureKernel(Box::new(Spectral::Bandwidth { bin_hz, p, normalise }))
    }

    pub fn rolloff(bin_hz: f32, share: f32) -> FeatureKernel {
        FeatureKernel(Box::new(Spectral::Rolloff { bin_hz, share }))
    }

    pub fn flatness(least: f32, power: f32) -> FeatureKernel {
        FeatureKernel(Box::new(Spectral::Flatness { least, power }))
    }
}
