//! Peaks, and changes of level.

use wavemill_signal::Processor;

/// The largest magnitude in a block. It is finite only if every sample is.
pub fn peak(block: &[Vec<f32>]) -> f32 {
    // Magnitudes are in the order of their bits, with NaN above infinity.
    let largest = |plane: &Vec<f32>| plane.iter().fold(0, |most, x| x.abs().to_bits().max(most));
    f32::from_bits(block.iter().map(largest).fold(0, u32::max))
}

/// Scales the level `from` to the level `to`. It divides first, so that `from` gives exactly `to`.
pub struct Gain {
    pub channels: usize,
    pub from: f32,
    pub to: f32,
}

impl Processor for Gain {
    fn channels(&self) -> usize {
        self.channels
    }

    fn push(&mut self, input: &[Vec<f32>], output: &mut [Vec<f32>]) {
        let Self { from, to, .. } = *self;
        for (scaled, plane) in output.iter_mut().zip(input) {
            scaled.extend(plane.iter().map(|sample| sample / from * to));
        }
    }
}
