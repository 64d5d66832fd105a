//! The mel spectrogram.

use super::Kernel;
use crate::filterbank::{Filterbank, MelBands};
use crate::frames::Frames;
use crate::lanes::Lanes;
use std::rc::Rc;

pub struct Mel {
    bank: Rc<Filterbank>,
    power: f32,
}

impl Mel {
    pub fn new(bands: MelBands, power: f32) -> Mel {
        Mel { bank: Filterbank::cached(bands), power }
    }
}

impl Kernel for Mel {
    fn rows(&self) -> usize {
        self.bank.bands()
    }

    fn measure(&mut self, frames: &mut Frames, out: &mut Vec<Lanes>) {
        self.bank.apply(frames.levels(self.power), out);
    }

    fn warning(&self) -> Option<String> {
        let (empty, all) = (self.bank.empty_bands(), self.bank.bands());
        (empty > 0).then(|| {
            format!(
                "empty_mel_filters: no FFT bin falls in {empty} of the {all} mel bands; \
                 use fewer bands, a longer frame, or an fmax of at most half the sample rate"
            )
        })
    }
}
