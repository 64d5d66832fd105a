//! librosa's estimate of how far a recording's tuning is from A = 440 Hz.

use crate::lanes::{Lanes, largest};
use std::ops::Range;

/// The pitches that are listened to, in hertz.
const PITCHES: Range<f64> = 150.0..4000.0;
/// A peak counts if it has more than this share of the power of its frame's strongest bin.
const LEAST_SHARE: f32 = 0.1;
/// The tunings that can be told apart, within one pitch class.
const STEPS: usize = 100;
/// The A that octaves are counted from, in hertz.
pub const LOWEST_A: f64 = 27.5;

pub struct TuningEstimator {
    bin_hz: f64,
    bins: Range<usize>,
    classes: f32,
    /// The power of each peak, and the step that it votes for.
    peaks: Vec<(f32, u8)>,
}

impl TuningEstimator {
    pub fn new(sample_rate: u32, fft_size: usize, classes: usize) -> TuningEstimator {
        // librosa infers the size from the number of bins here, and so takes it to be even.
        let last = fft_size / 2;
        let bin_hz = f64::from(sample_rate) / (2 * last.max(1)) as f64;
        let bin = |hz: f64| ((hz / bin_hz).ceil() as usize).min(last);
        let bins = bin(PITCHES.start)..bin(PITCHES.end);
        TuningEstimator { bin_hz, bins, classes: classes as f32, peaks: Vec::new() }
    }

    /// Notes the peaks in the first `count` lanes of a power spectrum.
    pub fn listen(&mut self, powers: &[Lanes], count: usize) {
        let least = largest(powers) * LEAST_SHARE;
        for bin in self.bins.clone() {
            let [below, at, above] = [powers[bin - 1], powers[bin], powers[bin + 1]];
            let peaks = (at.simd_gt(least) & at.simd_gt(below) & at.simd_ge(above)).to_bitmask();
            if peaks == 0 {
                continue;
            }
            for lane in (0..count).filter(|lane| peaks >> lane & 1 == 1) {
                self.note_peak(bin, [below, at, above].map(|power| power.as_array()[lane]));
            }
        }
    }

    /// Places a peak at the top of the parabola through three bins.
    fn note_peak(&mut self, bin: usize, [below, at, above]: [f32; 3]) {
        let (slope, bend) = ((above - below) / 2.0, above + below - 2.0 * at);
        let shift = if slope.abs() < bend.abs() { -slope / bend } else { 0.0 };
        let hz = ((bin as f64 + f64::from(shift)) * self.bin_hz) as f32;
        let pitch = f64::from(self.classes * (hz / LOWEST_A as f32).log2());
        let step = ((pitch + 0.5).rem_euclid(1.0) * STEPS as f64) as usize;
        self.peaks.push((at + 0.5 * slope * shift, step.min(STEPS - 1) as u8));
    }

    /// The commonest offset among the stronger half of the peaks, in pitch classes.
    pub fn estimate(mut self) -> f64 {
        if self.peaks.is_empty() {
            return 0.0;
        }
        let middle = self.peaks.len() / 2;
        let median = self.peaks.select_nth_unstable_by(middle, |a, b| a.0.total_cmp(&b.0)).1.0;
        let mut votes = [0usize; STEPS];
        for &(power, step) in &self.peaks {
            votes[usize::from(step)] += usize::from(power >= median);
        }
        // Of equal maxima the last one seen wins, and librosa takes the lowest.
        let winner = (0..STEPS).rev().max_by_key(|&step| votes[step]).unwrap_or(0);
        winner as f64 / STEPS as f64 - 0.5
    }
}
