//! Levels in decibels, with a floor at a fixed distance below the largest.

use super::Kernel;
use crate::frames::Frames;
use crate::lanes::{Lanes, largest};
use std::f32::consts::LOG10_E;

#[derive(Clone, Copy)]
pub struct DecibelScale {
    /// Decibels for a factor of ten: 10 for power and 20 for amplitude.
    decade: f32,
    least: f32,
    least_decibels: f32,
}

impl DecibelScale {
    /// A scale that counts every level under `least` as `least`.
    pub fn new(amplitude: bool, least: f64) -> DecibelScale {
        let decade = if amplitude { 20.0 } else { 10.0 };
        let least_decibels = (decade * least.log10()) as f32;
        DecibelScale { decade: decade as f32, least: least as f32, least_decibels }
    }

    #[inline]
    pub(crate) fn convert(self, level: Lanes) -> Lanes {
        // Silence gets its round number, whatever the logarithm's last bit.
        let silent = level.simd_le(Lanes::splat(self.least));
        silent.select(Lanes::splat(self.least_decibels), level.ln() * (self.decade * LOG10_E))
    }
}

/// librosa's `power_to_db` or `amplitude_to_db` of another kernel, with default arguments.
pub struct Decibels {
    levels: Box<dyn Kernel>,
    scale: DecibelScale,
    peak: Lanes,
}

impl Decibels {
    const RANGE: f32 = 80.0;

    pub fn new(levels: Box<dyn Kernel>, amplitude: bool) -> Decibels {
        let scale = DecibelScale::new(amplitude, if amplitude { 1e-5 } else { 1e-10 });
        Decibels { levels, scale, peak: Lanes::ZERO }
    }
}

impl Kernel for Decibels {
    fn rows(&self) -> usize {
        self.levels.rows()
    }

    fn measure(&mut self, frames: &mut Frames, out: &mut Vec<Lanes>) {
        let start = out.len();
        self.levels.measure(frames, out);
        self.peak = self.peak.fast_max(largest(&out[start..]));
    }

    fn conclude<'a>(&mut self, measured: &'a [Lanes], out: &'a mut [Lanes]) -> &'a [Lanes] {
        let floor = self.scale.convert(Lanes::splat(self.peak.reduce_max())) - Self::RANGE;
        for (out, &level) in out.iter_mut().zip(measured) {
            *out = self.scale.convert(level).fast_max(floor);
        }
        out
    }

    fn warning(&self) -> Option<String> {
        self.levels.warning()
    }
}
