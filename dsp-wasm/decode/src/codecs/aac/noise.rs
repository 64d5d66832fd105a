//! The noise that stands in for bands that are not coded.
//!
//! The standard leaves its values open. These are ffmpeg's, so that a clip decodes as it does
//! there. But they depend on every packet before, so the generator starts again at fixed packets,
//! and a skip need only go back to the last of those.

/// Over 30 seconds at 48 kHz.
pub const PERIOD_PACKETS: u64 = 1536;

pub struct Noise {
    period: u64,
    state: u32,
}

impl Noise {
    pub fn new() -> Self {
        Self { period: 0, state: 0x1f2e_3d4c }
    }

    pub fn start_packet(&mut self, index: u64) {
        let period = index / PERIOD_PACKETS;
        if period != self.period {
            *self = Self { period, ..Self::new() };
        }
    }

    /// Fills a band so that the root of its energy is `level`.
    pub fn fill(&mut self, lines: &mut [f32], level: f32) {
        for line in lines.iter_mut() {
            self.state = self.state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            *line = self.state as i32 as f32 / i32::MAX as f32;
        }
        let gain = level / lines.iter().map(|line| line * line).sum::<f32>().sqrt();
        lines.iter_mut().for_each(|line| *line *= gain);
    }
}
