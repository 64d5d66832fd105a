//! Triangular filters on a mel scale, stored without their zeros.

use crate::cache::Cache;
use crate::lanes::{Lanes, weighted_sum};
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq)]
pub enum MelScale {
    /// Linear up to 1 kHz and logarithmic above, as in Slaney's Auditory Toolbox.
    Slaney,
    Htk,
    /// HTK's scale, with triangles that are straight in mels instead of in hertz.
    Kaldi,
}

const SLANEY_KNEE_HZ: f64 = 1000.0;
const SLANEY_KNEE_MEL: f64 = 15.0;
/// Above the knee, 27 mels multiply the frequency by 6.4.
const SLANEY_STEP: (f64, f64) = (27.0, 6.4);

impl MelScale {
    fn mel(self, hz: f64) -> f64 {
        match self {
            MelScale::Slaney if hz < SLANEY_KNEE_HZ => hz / SLANEY_KNEE_HZ * SLANEY_KNEE_MEL,
            MelScale::Slaney => {
                SLANEY_KNEE_MEL + SLANEY_STEP.0 * (hz / SLANEY_KNEE_HZ).log(SLANEY_STEP.1)
            }
            _ => 2595.0 * (1.0 + hz / 700.0).log10(),
        }
    }

    fn hz(self, mel: f64) -> f64 {
        match self {
            MelScale::Slaney if mel < SLANEY_KNEE_MEL => mel / SLANEY_KNEE_MEL * SLANEY_KNEE_HZ,
            MelScale::Slaney => {
                SLANEY_KNEE_HZ * SLANEY_STEP.1.powf((mel - SLANEY_KNEE_MEL) / SLANEY_STEP.0)
            }
            _ => 700.0 * (10f64.powf(mel / 2595.0) - 1.0),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct MelBands {
    pub sample_rate: u32,
    pub fft_size: usize,
    pub count: usize,
    pub fmin: f64,
    pub fmax: f64,
    pub scale: MelScale,
    /// Whether each triangle has an area of 1 instead of a height of 1.
    pub unit_area: bool,
}

pub struct Filterbank {
    /// The first bin of each filter, and its weights from there on.
    filters: Vec<(usize, Vec<f32>)>,
}

impl Filterbank {
    pub fn cached(bands: MelBands) -> Rc<Filterbank> {
        thread_local!(static BANKS: Cache<MelBands, Filterbank> = const { Cache::new() });
        BANKS.with(|banks| banks.get(bands, || Filterbank::new(bands)))
    }

    fn new(bands: MelBands) -> Filterbank {
        let MelBands { scale, count, .. } = bands;
        let (low, high) = (scale.mel(bands.fmin), scale.mel(bands.fmax));
        let edge = |index: usize| scale.hz(low + (high - low) * index as f64 / (count + 1) as f64);
        let axis = |hz: f64| if scale == MelScale::Kaldi { scale.mel(hz) } else { hz };
        let bin_hz = f64::from(bands.sample_rate) / bands.fft_size as f64;
        let bin_after = |hz: f64| ((hz / bin_hz + 1.0) as usize).min(bands.fft_size / 2 + 1);

        let filter = |index: usize| {
            let edges = [edge(index), edge(index + 1), edge(index + 2)];
            let height = if bands.unit_area { 2.0 / (edges[2] - edges[0]) } else { 1.0 };
            let [left, centre, right] = edges.map(axis);
            let weight = |bin: usize| {
                let at = axis(bin as f64 * bin_hz);
                let slopes = ((at - left) / (centre - left), (right - at) / (right - centre));
                (height * slopes.0.min(slopes.1).max(0.0)) as f32
            };
            let first = bin_after(edges[0]);
            (first, (first..bin_after(edges[2])).map(weight).collect())
        };
        Filterbank { filters: (0..count).map(filter).collect() }
    }

    pub fn bands(&self) -> usize {
        self.filters.len()
    }

    /// How many filters fall between two bins, or above the last.
    pub fn empty_bands(&self) -> usize {
        self.filters.iter().filter(|(_, weights)| weights.iter().all(|&w| w == 0.0)).count()
    }

    /// Appends the response of each filter to `out`.
    pub fn apply(&self, levels: &[Lanes], out: &mut Vec<Lanes>) {
        let responses = self.filters.iter();
        out.extend(responses.map(|(first, weights)| weighted_sum(&levels[*first..], weights)));
    }
}
