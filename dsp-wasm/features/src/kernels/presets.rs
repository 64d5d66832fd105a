//! The logarithmic mel bands that speech models expect.

use super::{Decibels, Kernel, Mel};
use crate::filterbank::MelBands;
use crate::frames::Frames;
use crate::lanes::Lanes;

/// Decibels, mapped so that -80 to 0 becomes -1 to 1.
pub struct Whisper(Decibels);

impl Whisper {
    pub fn new(bands: MelBands) -> Whisper {
        Whisper(Decibels::new(Box::new(Mel::new(bands, 2.0)), false))
    }
}

impl Kernel for Whisper {
    fn rows(&self) -> usize {
        self.0.rows()
    }

    fn measure(&mut self, frames: &mut Frames, out: &mut Vec<Lanes>) {
        self.0.measure(frames, out);
    }

    fn conclude<'a>(&mut self, measured: &'a [Lanes], out: &'a mut [Lanes]) -> &'a [Lanes] {
        self.0.conclude(measured, out);
        out.iter_mut().for_each(|value| *value = *value / 40.0 + 1.0);
        out
    }
}

/// Kaldi's natural logarithm of each band's power.
pub struct Fbank(Mel);

impl Fbank {
    pub fn new(bands: MelBands) -> Fbank {
        Fbank(Mel::new(bands, 2.0))
    }
}

impl Kernel for Fbank {
    fn rows(&self) -> usize {
        self.0.rows()
    }

    fn measure(&mut self, frames: &mut Frames, out: &mut Vec<Lanes>) {
        let start = out.len();
        self.0.measure(frames, out);
        let floor = Lanes::splat(f32::EPSILON);
        out[start..].iter_mut().for_each(|power| *power = power.fast_max(floor).ln());
    }

    fn warning(&self) -> Option<String> {
        self.0.warning()
    }
}
