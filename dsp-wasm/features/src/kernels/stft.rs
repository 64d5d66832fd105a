//! The spectrum itself.

use super::Kernel;
use crate::frames::Frames;
use crate::lanes::Lanes;

/// Two rows for each bin: real, imaginary.
pub struct ComplexStft {
    pub bins: usize,
}

impl Kernel for ComplexStft {
    fn rows(&self) -> usize {
        2 * self.bins
    }

    fn measure(&mut self, frames: &mut Frames, out: &mut Vec<Lanes>) {
        frames.spectrum(out);
    }
}

/// The magnitude of each bin, raised to `power`.
pub struct LevelStft {
    pub bins: usize,
    pub power: f32,
}

impl Kernel for LevelStft {
    fn rows(&self) -> usize {
        self.bins
    }

    fn measure(&mut self, frames: &mut Frames, out: &mut Vec<Lanes>) {
        out.extend_from_slice(frames.levels(self.power));
    }
}
