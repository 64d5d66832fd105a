//! A group of four frames as the kernels see it. Each form is computed once, when first asked for.

use crate::fft::Fft;
use crate::framer::Framing;
use crate::lanes::{Complex, LANES, Lanes, raise, sum_samples};

/// What Kaldi does to each frame before the window.
#[derive(Clone, Copy, PartialEq)]
pub struct Conditioning {
    pub remove_dc: bool,
    pub preemphasis: f32,
}

impl Conditioning {
    fn apply(self, frame: &[f32], out: &mut [f32]) {
        let mean =
            if self.remove_dc { sum_samples(frame, |x| x) / frame.len() as f32 } else { 0.0 };
        let emphasise = |now: f32, before: f32| (now - mean) - self.preemphasis * (before - mean);
        out[0] = emphasise(frame[0], frame[0]);
        for ((out, &now), &before) in out[1..].iter_mut().zip(&frame[1..]).zip(frame) {
            *out = emphasise(now, before);
        }
    }
}

/// The buffers behind [`Frames`], which last from one group to the next.
#[derive(Default)]
pub struct Workspace {
    fft: Option<Fft>,
    conditioned: [Vec<f32>; LANES],
    spectrum: Vec<Complex>,
    levels: Vec<Lanes>,
}

pub struct Frames<'a> {
    pub(crate) samples: [&'a [f32]; LANES],
    /// The lanes from this one on repeat the last frame.
    pub(crate) count: usize,
    framing: &'a Framing,
    workspace: &'a mut Workspace,
    transformed: bool,
    /// The exponent that the workspace's levels were made with.
    exponent: Option<f32>,
}

impl<'a> Frames<'a> {
    pub(crate) fn new(
        (samples, count): ([&'a [f32]; LANES], usize),
        framing: &'a Framing,
        workspace: &'a mut Workspace,
    ) -> Frames<'a> {
        Frames { samples, count, framing, workspace, transformed: false, exponent: None }
    }

    pub(crate) fn spectrum(&mut self) -> &[Complex] {
        let Workspace { fft, conditioned, spectrum, .. } = self.workspace;
        if !std::mem::replace(&mut self.transformed, true) {
            let window = &self.framing.window;
            let mut frames = self.samples;
            if let Some(conditioning) = self.framing.conditioning {
                for (frame, out) in frames.iter_mut().zip(conditioned) {
                    out.resize(window.len(), 0.0);
                    conditioning.apply(frame, out);
                    *frame = out;
                }
            }
            spectrum.resize(window.len() / 2 + 1, Complex::default());
            fft.get_or_insert_with(|| Fft::new(window.len())).transform(frames, window, spectrum);
        }
        spectrum
    }

    /// The magnitude of each bin, raised to `exponent`.
    pub(crate) fn levels(&mut self, exponent: f32) -> &[Lanes] {
        self.spectrum();
        let Workspace { spectrum, levels, .. } = self.workspace;
        if self.exponent.replace(exponent) != Some(exponent) {
            levels.clear();
            levels.extend(spectrum.iter().map(|bin| bin.power()));
            if exponent != 2.0 {
                levels.iter_mut().for_each(|level| *level = raise(*level, exponent / 2.0));
            }
        }
        levels
    }
}
