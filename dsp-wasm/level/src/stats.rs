//! Plain statistics of samples. Each is zero for audio of no frames.

use crate::windows::{Windows, sum};

const CLIPPED_MAGNITUDE: f32 = 0.999;
/// A window of 20 ms is silent if every channel's mean square is below −60 dBFS.
const WINDOWS_A_SECOND: u32 = 50;
const SILENT_POWER: f64 = 1e-6;

pub struct Stats {
    windows: Windows,
    totals: Totals,
}

#[derive(Default)]
pub struct Totals {
    sums: Vec<f64>,
    energy: f64,
    clipped: u64,
    frames: u64,
    silent_frames: u64,
}

impl Stats {
    pub fn new(rate: u32, channels: usize) -> Self {
        let length = (rate / WINDOWS_A_SECOND).max(1) as usize;
        let totals = Totals { sums: vec![0.0; channels], ..Totals::default() };
        Self { windows: Windows::new(channels, length, length), totals }
    }

    pub fn push(&mut self, block: &[Vec<f32>]) {
        self.windows.push(block);
        while let Some(window) = self.windows.next_window() {
            self.totals.add(window);
        }
    }

    /// Counts the last, short window. Call it once.
    pub fn finish(&mut self) -> &Totals {
        self.totals.add(self.windows.rest());
        &self.totals
    }
}

impl Totals {
    pub fn rms(&self) -> f64 {
        (self.energy / self.samples()).sqrt()
    }

    /// The mean of the channel whose mean is furthest from zero.
    pub fn dc_offset(&self) -> f64 {
        let furthest = self.sums.iter().fold(0f64, |a, &b| if b.abs() > a.abs() { b } else { a });
        furthest / self.frames.max(1) as f64
    }

    pub fn clipped_share(&self) -> f64 {
        self.clipped as f64 / self.samples()
    }

    pub fn silent_share(&self) -> f64 {
        self.silent_frames as f64 / self.frames.max(1) as f64
    }

    fn samples(&self) -> f64 {
        self.frames.max(1) as f64 * self.sums.len() as f64
    }

    fn add<'a>(&mut self, window: impl Iterator<Item = &'a [f32]>) {
        let (mut frames, mut silent) = (0, true);
        for (total, plane) in self.sums.iter_mut().zip(window) {
            let energy = sum(plane, |x| x * x);
            *total += sum(plane, |x| x);
            self.energy += energy;
            self.clipped += plane.iter().filter(|x| x.abs() >= CLIPPED_MAGNITUDE).count() as u64;
            frames = plane.len() as u64;
            silent &= energy < SILENT_POWER * frames as f64;
        }
        self.frames += frames;
        self.silent_frames += if silent { frames } else { 0 };
    }
}
