//! Finds the silence at both ends, as `librosa.effects.trim` does.

use crate::windows::{Windows, sum};

/// librosa's `amin`, squared: no window counts as quieter than −100 dBFS.
const MIN_POWER: f64 = 1e-10;

/// A window's number, and the mean square of its loudest channel.
type Level = (u64, f64);

/// The threshold is known only at the end. But the first window above it is louder than all before
/// it, and the last is louder than all after it, so only such windows are kept.
pub struct SilenceFinder {
    windows: Windows,
    length: usize,
    hop: u64,
    frames: u64,
    count: u64,
    rising: Vec<Level>,
    falling: Vec<Level>,
}

impl SilenceFinder {
    pub fn new(channels: usize, length: usize, hop: usize) -> Self {
        let mut windows = Windows::new(channels, length, hop);
        windows.push_silence(length / 2);
        let hop = hop as u64;
        Self { windows, length, hop, frames: 0, count: 0, rising: Vec::new(), falling: Vec::new() }
    }

    pub fn push(&mut self, block: &[Vec<f32>]) {
        self.frames += block[0].len() as u64;
        self.windows.push(block);
        self.measure();
    }

    /// The first frame to keep and the one after the last. Call it once.
    pub fn finish(&mut self, top_db: f64) -> [u64; 2] {
        self.windows.push_silence(self.length / 2);
        self.measure();
        let threshold = self.loudest() * 10f64.powf(-top_db / 10.0);
        let sounds = |(_, power): &&Level| *power > threshold;
        match (self.rising.iter().find(sounds), self.falling.iter().rfind(sounds)) {
            (Some((first, _)), Some((last, _))) => {
                [first * self.hop, self.frames.min((last + 1) * self.hop)]
            }
            _ => [0, 0],
        }
    }

    /// Whether no window rose above the floor, in which case none is quieter than another.
    pub fn is_silent(&self) -> bool {
        self.loudest() <= MIN_POWER
    }

    fn loudest(&self) -> f64 {
        self.rising.last().map_or(0.0, |&(_, power)| power)
    }

    fn measure(&mut self) {
        let energy = |plane: &[f32]| sum(plane, |x| x * x);
        while let Some(most) = self.windows.next_window().map(|w| w.map(energy).fold(0.0, f64::max))
        {
            let power = (most / self.length as f64).max(MIN_POWER);
            if power > self.loudest() {
                self.rising.push((self.count, power));
            }
            while self.falling.pop_if(|(_, earlier)| *earlier <= power).is_some() {}
            self.falling.push((self.count, power));
            self.count += 1;
        }
    }
}
