//! One number for each frame, from the shape of its spectrum.

use super::Kernel;
use crate::frames::Frames;
use crate::lanes::{Lanes, divisor, raise, sum_of};

pub enum Spectral {
    Centroid { bin_hz: f32 },
    Bandwidth { bin_hz: f32, p: f32, normalise: bool },
    Rolloff { bin_hz: f32, share: f32 },
    Flatness { least: f32, power: f32 },
}

impl Kernel for Spectral {
    fn rows(&self) -> usize {
        1
    }

    fn measure(&mut self, frames: &mut Frames, out: &mut Vec<Lanes>) {
        out.push(match *self {
            Spectral::Centroid { bin_hz } => centroid(frames.levels(1.0)).0 * bin_hz,
            Spectral::Bandwidth { bin_hz, p, normalise } => {
                bandwidth(frames.levels(1.0), p, normalise) * bin_hz
            }
            Spectral::Rolloff { bin_hz, share } => rolloff(frames.levels(1.0), share) * bin_hz,
            Spectral::Flatness { least, power } => flatness(frames.levels(power), least),
        });
    }
}

/// The mean bin, and the total weight that it was divided by.
fn centroid(levels: &[Lanes]) -> (Lanes, Lanes) {
    let total = divisor(sum_of(levels, |_, level| level));
    (sum_of(levels, |bin, level| level * bin) / total, total)
}

fn bandwidth(levels: &[Lanes], p: f32, normalise: bool) -> Lanes {
    let (centre, total) = centroid(levels);
    // Distances are scaled to at most 1, so that a high power of them does not overflow.
    let unit = (levels.len().next_power_of_two() as f32).recip();
    let moment = sum_of(levels, |bin, level| level * raise((centre - bin).abs() * unit, p));
    raise(if normalise { moment / total } else { moment }, p.recip()) / unit
}

/// The first bin at which the running sum reaches `share` of the whole.
fn rolloff(levels: &[Lanes], share: f32) -> Lanes {
    let goal = levels.iter().fold(Lanes::ZERO, |sum, &level| sum + level) * share;
    let (mut sum, mut bins_short) = (Lanes::ZERO, Lanes::ZERO);
    for &level in levels {
        sum += level;
        bins_short += sum.simd_lt(goal).select(Lanes::ONE, Lanes::ZERO);
    }
    bins_short
}

/// The geometric mean over the arithmetic mean.
fn flatness(levels: &[Lanes], least: f32) -> Lanes {
    let (least, count) = (Lanes::splat(least), levels.len() as f32);
    let mean = sum_of(levels, |_, level| level.fast_max(least)) / count;
    (sum_of(levels, |_, level| (level.fast_max(least) / mean).ln()) / count).exp()
}
