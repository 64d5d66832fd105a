//! The inverse STFT, by weighted overlap and add.

use crate::cache::Cache;
use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner};
use std::sync::Arc;

type Plan = Arc<dyn ComplexToReal<f32>>;

pub struct Istft {
    fft: Plan,
    window: Vec<f32>,
    hop: usize,
    /// For each channel, the sums of frames and of squared windows from the next frame's start on.
    sums: Vec<[Vec<f32>; 2]>,
}

impl Istft {
    pub fn new(window: Vec<f32>, hop: usize, channels: usize) -> Istft {
        thread_local!(static PLANS: Cache<usize, Plan> = const { Cache::new() });
        let make = || RealFftPlanner::new().plan_fft_inverse(window.len());
        let fft = Plan::clone(&PLANS.with(|plans| plans.get(window.len(), make)));
        Istft { fft, window, hop, sums: vec![Default::default(); channels] }
    }

    /// Takes `[bins, frames]` complex values for each channel, and gives a hop for each frame.
    pub fn push(&mut self, tiles: &[Vec<f32>], output: &mut [Vec<f32>]) {
        let (fft, size) = (&self.fft, self.window.len());
        let (mut bins, mut frame) = (fft.make_input_vec(), fft.make_output_vec());
        let mut scratch = fft.make_scratch_vec();
        for ((tile, sums), out) in tiles.iter().zip(&mut self.sums).zip(output) {
            let tile = tile.as_chunks::<2>().0;
            let frames = tile.len() / bins.len();
            sums.iter_mut().for_each(|sum| sum.resize(frames * self.hop + size, 0.0));
            for index in 0..frames {
                for (bin, &[re, im]) in bins.iter_mut().zip(tile[index..].iter().step_by(frames)) {
                    *bin = Complex32::new(re, im) / size as f32;
                }
                // A real signal has no imaginary part at 0 Hz or at half the sample rate.
                bins[0].im = 0.0;
                if size.is_multiple_of(2) {
                    bins[size / 2].im = 0.0;
                }
                fft.process_with_scratch(&mut bins, &mut frame, &mut scratch)
                    .expect("the buffers fit the plan");
                let [samples, weights] = sums.each_mut().map(|sum| &mut sum[index * self.hop..]);
                let sums = samples.iter_mut().zip(weights);
                for ((sample, weight), (x, w)) in sums.zip(frame.iter().zip(&self.window)) {
                    *sample += x * w;
                    *weight += w * w;
                }
            }
            release(sums, frames * self.hop, out);
        }
    }

    /// Gives the samples after the last hop.
    pub fn finish(&mut self, output: &mut [Vec<f32>]) {
        for (sums, out) in self.sums.iter_mut().zip(output) {
            release(sums, sums[0].len(), out);
        }
    }
}

fn release([samples, weights]: &mut [Vec<f32>; 2], count: usize, out: &mut Vec<f32>) {
    let sums = samples.drain(..count).zip(weights.drain(..count));
    out.extend(sums.map(|(x, weight)| if weight > f32::MIN_POSITIVE { x / weight } else { x }));
}
