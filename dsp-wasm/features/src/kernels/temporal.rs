//! One number for each frame, from its samples.

use super::Kernel;
use crate::frames::Frames;
use crate::lanes::{Lanes, sum_samples};

pub enum Temporal {
    Rms,
    /// Samples within `threshold` of zero count as positive.
    ZeroCrossingRate {
        threshold: f32,
    },
}

impl Temporal {
    fn of(&self, frame: &[f32]) -> f32 {
        let length = frame.len() as f32;
        match *self {
            Temporal::Rms => (sum_samples(frame, |x| x * x) / length).sqrt(),
            Temporal::ZeroCrossingRate { threshold } => {
                let crosses = |(&a, &b)| u32::from((-threshold > a) != (-threshold > b));
                frame.iter().zip(&frame[1..]).map(crosses).sum::<u32>() as f32 / length
            }
        }
    }
}

impl Kernel for Temporal {
    fn rows(&self) -> usize {
        1
    }

    fn measure(&mut self, frames: &mut Frames, out: &mut Vec<Lanes>) {
        out.push(Lanes::from_array(frames.samples.map(|frame| self.of(frame))));
    }
}
