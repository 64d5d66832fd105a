//! A real FFT of four frames at once, one in each lane, which needs no shuffles.
//!
//! Pairs of samples are taken as complex numbers, transformed in place by decimation in frequency,
//! and then untangled into the spectrum of the real frame.

use super::butterflies::{dft2, dft3, dft4, dft5, dft8};
use crate::lanes::{Complex, LANES, Lanes};
use std::array::from_fn;
use std::f64::consts::TAU;

pub struct ParallelFft {
    passes: Vec<Pass>,
    /// Where the passes leave each bin.
    places: Vec<u32>,
    /// The factors that untangle each pair of bins.
    twiddles: Vec<[f32; 2]>,
}

struct Pass {
    radix: usize,
    /// The distance between the inputs of one butterfly.
    span: usize,
    /// `radix - 1` factors for each butterfly of a run.
    twiddles: Vec<[f32; 2]>,
}

impl ParallelFft {
    /// Plans for a size that is a multiple of 4 with no prime factor above 5.
    pub fn new(size: usize) -> Option<ParallelFft> {
        if !size.is_multiple_of(4) {
            return None;
        }
        let half = size / 2;
        let mut passes = Vec::new();
        let mut run = half;
        while run > 1 {
            let radix = match run {
                8 => 8,
                _ => [5, 3, 4, 2].into_iter().find(|&radix| run.is_multiple_of(radix))?,
            };
            let span = run / radix;
            let turns =
                (0..span).flat_map(|j| (1..radix).map(move |q| (j * q) as f64 / run as f64));
            passes.push(Pass { radix, span, twiddles: turns.map(|t| rotation(t, 1.0)).collect() });
            run = span;
        }
        let place_of = |bin: usize| {
            let next_digit = |(place, rest): (usize, usize), pass: &Pass| {
                (place + rest % pass.radix * pass.span, rest / pass.radix)
            };
            passes.iter().fold((0, bin), next_digit).0 as u32
        };
        let places = (0..=half).map(|bin| place_of(bin % half)).collect();
        let twiddles = (0..=half / 2).map(|bin| rotation(bin as f64 / size as f64, 0.5)).collect();
        Some(ParallelFft { passes, places, twiddles })
    }

    /// `work` has half as many values as `window`.
    pub fn transform(&self, frames: [&[f32]; LANES], window: &[f32], work: &mut [Complex]) {
        interleave(frames, window, work);
        for pass in &self.passes {
            match pass.radix {
                2 => pass.run(work, dft2),
                3 => pass.run(work, dft3),
                4 => pass.run(work, dft4),
                5 => pass.run(work, dft5),
                _ => pass.run(work, dft8),
            }
        }
    }

    /// Fills `bins`, which is one longer than `work`, with `form` of each bin of the spectrum.
    #[inline(never)]
    pub fn untangle<T>(&self, work: &[Complex], bins: &mut [T], form: impl Fn(Complex) -> T) {
        let (low, high) = bins.split_at_mut(work.len() / 2);
        let places = self.places.iter().zip(self.places.iter().rev());
        let pairs = low.iter_mut().zip(high.iter_mut().rev());
        for (((low, high), (&up, &down)), twiddle) in pairs.zip(places).zip(&self.twiddles) {
            let (up, down) = (work[up as usize], work[down as usize].conjugate());
            let (sum, difference) = ((up + down) * 0.5).cross((up - down).times(twiddle));
            (*low, *high) = (form(sum), form(difference.conjugate()));
        }
        high[0] = form(work[self.places[low.len()] as usize].conjugate());
    }
}

impl Pass {
    #[inline(never)]
    fn run<const R: usize>(
        &self,
        work: &mut [Complex],
        dft: impl Fn([Complex; R]) -> [Complex; R],
    ) {
        let span = self.span;
        if span == 1 {
            work.as_chunks_mut().0.iter_mut().for_each(|values| *values = dft(*values));
            return;
        }
        for mut run in work.chunks_exact_mut(R * span) {
            let rows: [&mut [Complex]; R] = from_fn(|_| run.split_off_mut(..span).unwrap());
            for (j, twiddles) in (0..span).zip(self.twiddles.chunks_exact(R - 1)) {
                let outputs = dft(from_fn(|q| rows[q][j]));
                rows[0][j] = outputs[0];
                for q in 1..R {
                    rows[q][j] = outputs[q].times(&twiddles[q - 1]);
                }
            }
        }
    }
}

/// Windows the frames and deals them into the lanes.
#[inline(never)]
fn interleave(frames: [&[f32]; LANES], window: &[f32], work: &mut [Complex]) {
    let window = window.as_chunks::<4>().0;
    let frames = frames.map(|frame| &frame.as_chunks::<4>().0[..window.len()]);
    let pairs = &mut work.as_chunks_mut::<2>().0[..window.len()];
    for index in 0..window.len() {
        let weights = Lanes::from_array(window[index]);
        let [a, b, c, d] =
            Lanes::transpose(from_fn(|n| Lanes::from_array(frames[n][index]) * weights));
        pairs[index] = [Complex { re: a, im: b }, Complex { re: c, im: d }];
    }
}

/// A clockwise rotation by a fraction of a turn.
fn rotation(turns: f64, gain: f64) -> [f32; 2] {
    let (sin, cos) = (-TAU * turns).sin_cos();
    [(gain * cos) as f32, (gain * sin) as f32]
}
