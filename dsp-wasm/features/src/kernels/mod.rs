//! What is measured in each frame.

mod chroma;
mod decibels;
mod mel;
mod mfcc;
mod presets;
mod spectral;
mod stft;
mod temporal;
mod tuning;

pub use chroma::{Chroma, ChromaBands};
pub use decibels::{DecibelScale, Decibels};
pub use mel::Mel;
pub use mfcc::{Dct, Mfcc};
pub use presets::{Fbank, Whisper};
pub use spectral::Spectral;
pub use stft::{ComplexStft, LevelStft};
pub use temporal::Temporal;

use crate::frames::Frames;
use crate::lanes::Lanes;

/// One feature. It is made in two steps, since some values depend on the whole of the audio.
pub trait Kernel {
    /// The numbers that the feature has for each frame.
    fn rows(&self) -> usize;

    /// The numbers that are held for each frame until the audio ends.
    fn measured_rows(&self) -> usize {
        self.rows()
    }

    /// Appends `measured_rows` values to `out`.
    fn measure(&mut self, frames: &mut Frames, out: &mut Vec<Lanes>);

    /// Gives the final values of a group once all have been measured, in `out` if they differ.
    fn conclude<'a>(&mut self, measured: &'a [Lanes], _out: &'a mut [Lanes]) -> &'a [Lanes] {
        measured
    }

    fn warning(&self) -> Option<String> {
        None
    }
}
