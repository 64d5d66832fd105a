//! Integrated loudness by ITU-R BS.1770-4.
//!
//! The `ebur128` crate takes twice as long in WASM, stops at 64 channels, and hides the blocks
//! that `gain_to` needs.

use crate::k_weighting::KWeighting;

/// Gating blocks last 400 ms, and one starts at every step of 100 ms.
const STEPS_A_SECOND: u32 = 10;
const STEPS_A_BLOCK: usize = 4;
const OFFSET_LU: f64 = -0.691;
const ABSOLUTE_GATE_LUFS: f64 = -70.0;
/// 10 LU below the mean of the blocks that pass the absolute gate.
const RELATIVE_GATE: f64 = 0.1;
const SURROUND: f64 = 1.41;

struct Channel {
    filter: KWeighting,
    weight: f64,
    /// Of the step that is under way.
    energy: f64,
}

pub struct Loudness {
    channels: Vec<Channel>,
    step_frames: usize,
    filled: usize,
    /// The weighted energy of each finished step.
    steps: Vec<f64>,
}

impl Loudness {
    pub fn new(rate: u32, channels: usize) -> Self {
        let filter = KWeighting::new(rate);
        let channel = |index| Channel { filter, weight: weight(index, channels), energy: 0.0 };
        Self {
            channels: (0..channels).map(channel).collect(),
            step_frames: (rate / STEPS_A_SECOND).max(1) as usize,
            filled: 0,
            steps: Vec::new(),
        }
    }

    pub fn push(&mut self, block: &[Vec<f32>]) {
        let mut start = 0;
        while start < block[0].len() {
            let end = block[0].len().min(start + self.step_frames - self.filled);
            for (channel, plane) in self.channels.iter_mut().zip(block) {
                channel.energy = channel.filter.accumulate(&plane[start..end], channel.energy);
            }
            self.filled += end - start;
            start = end;
            if self.filled == self.step_frames {
                self.steps.push(self.unfinished_energy());
                self.filled = 0;
                for channel in &mut self.channels {
                    channel.energy = 0.0;
                    channel.filter.settle();
                }
            }
        }
    }

    /// Whether the audio is shorter than one gating block. All of it then counts as one.
    pub fn is_short(&self) -> bool {
        self.steps.len() < STEPS_A_BLOCK
    }

    /// In LUFS; nothing if no block passes the absolute gate.
    pub fn integrated(&self) -> Option<f64> {
        gated(&self.block_powers(), ABSOLUTE_GATE_LUFS)
    }

    /// The gain in dB after which the audio measures `target`. A gain moves blocks across the
    /// absolute gate, so the plain difference is only a first guess.
    pub fn gain_to(&self, target: f64) -> Option<f64> {
        let powers = self.block_powers();
        let mut gain = target - gated(&powers, ABSOLUTE_GATE_LUFS)?;
        // Each round moves the gate the same way, past at least one block, or is the last.
        for _ in 0..powers.len() {
            match gated(&powers, ABSOLUTE_GATE_LUFS - gain).map(|loudness| target - loudness) {
                Some(better) if better != gain => gain = better,
                _ => break,
            }
        }
        Some(gain)
    }

    fn unfinished_energy(&self) -> f64 {
        self.channels.iter().map(|channel| channel.weight * channel.energy).sum()
    }

    fn block_powers(&self) -> Vec<f64> {
        if self.is_short() {
            let frames = (self.steps.len() * self.step_frames + self.filled).max(1);
            return vec![
                (self.steps.iter().sum::<f64>() + self.unfinished_energy()) / frames as f64,
            ];
        }
        let frames = (STEPS_A_BLOCK * self.step_frames) as f64;
        self.steps.windows(STEPS_A_BLOCK).map(|steps| steps.iter().sum::<f64>() / frames).collect()
    }
}

fn gated(powers: &[f64], absolute_gate_lufs: f64) -> Option<f64> {
    let mean_above = |gate: f64| {
        let passing = || powers.iter().filter(|&&power| power > gate);
        let count = passing().count();
        (count > 0).then(|| passing().sum::<f64>() / count as f64)
    };
    let absolute = 10f64.powf((absolute_gate_lufs - OFFSET_LU) / 10.0);
    let relative = mean_above(absolute)? * RELATIVE_GATE;
    Some(OFFSET_LU + 10.0 * mean_above(absolute.max(relative))?.log10())
}

/// By the speakers that WAV and FLAC give each count of channels. The LFE is not counted.
fn weight(channel: usize, channels: usize) -> f64 {
    match (channels, channel) {
        (6..=8, 3) => 0.0,
        (4, 2..) | (5..=8, 3..) => SURROUND,
        _ => 1.0,
    }
}
