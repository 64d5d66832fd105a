//! The spectra of four frames, of any size.

mod butterflies;
mod parallel;

use crate::cache::Cache;
use crate::lanes::{Complex, LANES};
use parallel::ParallelFft;
use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};
use std::rc::Rc;
use std::sync::Arc;

enum Plan {
    Parallel(ParallelFft),
    /// RustFFT takes the sizes that are left, a frame at a time.
    Serial(Arc<dyn RealToComplex<f32>>),
}

pub struct Fft {
    plan: Rc<Plan>,
    work: Vec<Complex>,
    frame: Vec<f32>,
    spectrum: Vec<Complex32>,
}

impl Fft {
    pub fn new(size: usize) -> Fft {
        thread_local!(static PLANS: Cache<usize, Plan> = const { Cache::new() });
        let make = || match ParallelFft::new(size) {
            Some(fft) => Plan::Parallel(fft),
            None => Plan::Serial(RealFftPlanner::new().plan_fft_forward(size)),
        };
        let plan = PLANS.with(|plans| plans.get(size, make));
        Fft { plan, work: Vec::new(), frame: Vec::new(), spectrum: Vec::new() }
    }

    /// Transforms the windowed frames, for `read` to give out.
    pub fn transform(&mut self, frames: [&[f32]; LANES], window: &[f32]) {
        match &*self.plan {
            Plan::Parallel(fft) => {
                self.work.resize(window.len() / 2, Complex::default());
                fft.transform(frames, window, &mut self.work);
            }
            Plan::Serial(fft) => {
                let bins = fft.complex_len();
                self.work.resize(bins, Complex::default());
                self.spectrum.resize(bins + fft.get_scratch_len(), Complex32::ZERO);
                let (spectrum, scratch) = self.spectrum.split_at_mut(bins);
                for (lane, frame) in frames.into_iter().enumerate() {
                    self.frame.clear();
                    self.frame.extend(frame.iter().zip(window).map(|(x, weight)| x * weight));
                    fft.process_with_scratch(&mut self.frame, spectrum, scratch)
                        .expect("the buffers fit the plan");
                    for (bin, value) in self.work.iter_mut().zip(&*spectrum) {
                        bin.re.as_mut_array()[lane] = value.re;
                        bin.im.as_mut_array()[lane] = value.im;
                    }
                }
            }
        }
    }

    /// Fills `bins` with `form` of each bin, from 0 Hz to half the sample rate.
    pub fn read<T>(&self, bins: &mut [T], form: impl Fn(Complex) -> T) {
        match &*self.plan {
            Plan::Parallel(fft) => fft.untangle(&self.work, bins, form),
            Plan::Serial(_) => bins.iter_mut().zip(&self.work).for_each(|(bin, &z)| *bin = form(z)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::TAU;

    #[test]
    fn every_size_agrees_with_the_definition() {
        for size in (1..=130).chain([400, 512, 1000, 1102, 2048]) {
            let noise = |n: usize| (n as f32 * 12.9898).sin() * 437.585 % 1.0;
            let samples: Vec<f32> = (0..size + LANES).map(noise).collect();
            let frames = std::array::from_fn(|lane| &samples[lane..lane + size]);
            let mut bins = vec![Complex::default(); size / 2 + 1];
            let mut fft = Fft::new(size);
            fft.transform(frames, &vec![1.0; size]);
            fft.read(&mut bins, |bin| bin);
            for (index, bin) in bins.iter().enumerate() {
                let lane = index % LANES;
                let (mut re, mut im) = (0.0, 0.0);
                for (n, &sample) in frames[lane].iter().enumerate() {
                    let (sin, cos) = (-TAU * (index * n) as f64 / size as f64).sin_cos();
                    re += f64::from(sample) * cos;
                    im += f64::from(sample) * sin;
                }
                let error = (f64::from(bin.re.as_array()[lane]) - re)
                    .hypot(f64::from(bin.im.as_array()[lane]) - im);
                assert!(error < 2e-6 * (size as f64).sqrt(), "bin {index} of {size}: {error}");
            }
        }
    }
}
