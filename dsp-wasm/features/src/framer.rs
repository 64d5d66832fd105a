//! Cuts a stream of samples into padded, overlapping frames.

use crate::Error;
use crate::frames::Conditioning;
use crate::lanes::LANES;

/// What stands beyond the ends of the audio, by the names of `numpy.pad`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PadMode {
    Constant,
    Edge,
    Reflect,
    Symmetric,
}

impl PadMode {
    /// Which of `length` samples stands at `index`, which may lie far outside them.
    pub(crate) fn source(self, index: isize, length: usize) -> Option<usize> {
        let length = length as isize;
        let fold = |period: isize, mirror: isize| {
            let phase = index.rem_euclid(period.max(1));
            if phase < length { phase } else { mirror - phase }
        };
        let source = match self {
            _ if length == 0 => return None,
            PadMode::Constant => index,
            PadMode::Edge => index.clamp(0, length - 1),
            PadMode::Reflect => fold(2 * length - 2, 2 * length - 2),
            PadMode::Symmetric => fold(2 * length, 2 * length - 1),
        };
        (0..length).contains(&source).then_some(source as usize)
    }

    fn sample(self, samples: &[f32], index: isize) -> f32 {
        self.source(index, samples.len()).map_or(0.0, |source| samples[source])
    }
}

/// How audio becomes frames and spectra. Features with equal framings share that work.
#[derive(Clone, PartialEq)]
pub struct Framing {
    pub length: usize,
    pub hop: usize,
    /// Samples of padding before the audio and after it.
    pub padding: (usize, usize),
    pub pad_mode: PadMode,
    /// As long as the FFT, which is at least `length`. Empty if no spectrum is needed.
    pub window: Vec<f32>,
    pub conditioning: Option<Conditioning>,
    /// The audio is cut, or filled with silence, to this many samples before it is padded.
    pub fixed_length: Option<usize>,
}

/// The frames of one channel.
#[derive(Clone, Default)]
pub struct Framer {
    /// The latest samples, with padding once it has been added.
    samples: Vec<f32>,
    /// Where in `samples` the next frame starts. A long hop can put it past the end.
    next: usize,
    received: u64,
    started: bool,
    finished: bool,
}

impl Framer {
    pub fn push(&mut self, framing: &Framing, mut block: &[f32]) {
        if let Some(length) = framing.fixed_length {
            block = &block[..block.len().min(length - self.received as usize)];
        }
        // The padding at the end mirrors samples that the frames may have passed already.
        let spent = self.next.min(self.samples.len().saturating_sub(framing.padding.1 + 1));
        self.samples.drain(..spent);
        self.next -= spent;
        self.samples.extend_from_slice(block);
        self.received += block.len() as u64;
        if !self.started && self.samples.len() > framing.padding.0.max(framing.padding.1) {
            self.pad(framing.pad_mode, framing.padding.0, 0);
        }
    }

    pub fn finish(&mut self, framing: &Framing) {
        if let Some(length) = framing.fixed_length {
            self.push(framing, &vec![0.0; length - self.received as usize]);
        }
        let (before, after) = framing.padding;
        self.pad(framing.pad_mode, if self.started { 0 } else { before }, after);
        self.finished = true;
    }

    /// Refuses finished audio that librosa would make no frame of.
    pub fn check_length(&self, framing: &Framing) -> Result<(), Error> {
        let unpadded = framing.length.saturating_sub(framing.padding.0 + framing.padding.1);
        let least = unpadded.max(usize::from(framing.pad_mode != PadMode::Constant));
        if self.received >= least as u64 {
            return Ok(());
        }
        Err(format!(
            "too_short: the audio has {} samples and a frame needs {least}; \
             leave out clips this short, or pad them",
            self.received
        ))
    }

    /// The next four frames, and how many are real: at the end, the last one fills the spare lanes.
    pub fn next_group(&mut self, framing: &Framing) -> Option<([&[f32]; LANES], usize)> {
        let Framing { length, hop, .. } = *framing;
        let slack = self.samples.len().checked_sub(self.next + length)?;
        let count = (slack / hop + 1).min(LANES);
        if !self.started || (count < LANES && !self.finished) {
            return None;
        }
        let rest = &self.samples[self.next..];
        self.next += count * hop;
        Some((std::array::from_fn(|lane| &rest[lane.min(count - 1) * hop..][..length]), count))
    }

    fn pad(&mut self, mode: PadMode, before: usize, after: usize) {
        let end = self.samples.len() as isize;
        let beyond = |range: std::ops::Range<isize>| -> Vec<f32> {
            match mode {
                PadMode::Constant => vec![0.0; range.len()],
                _ => range.map(|index| mode.sample(&self.samples, index)).collect(),
            }
        };
        let (head, tail) = (beyond(-(before as isize)..0), beyond(end..end + after as isize));
        self.samples.splice(..0, head);
        self.samples.extend(tail);
        self.started = true;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn padding_is_numpys() {
        let padded = |mode: PadMode| -> Vec<u8> {
            (-5..8).map(|index| mode.sample(&[1.0, 2.0, 3.0], index) as u8).collect()
        };
        assert_eq!(padded(PadMode::Constant), [0, 0, 0, 0, 0, 1, 2, 3, 0, 0, 0, 0, 0]);
        assert_eq!(padded(PadMode::Edge), [1, 1, 1, 1, 1, 1, 2, 3, 3, 3, 3, 3, 3]);
        assert_eq!(padded(PadMode::Reflect), [2, 1, 2, 3, 2, 1, 2, 3, 2, 1, 2, 3, 2]);
        assert_eq!(padded(PadMode::Symmetric), [2, 3, 3, 2, 1, 1, 2, 3, 3, 2, 1, 1, 2]);
    }
}
