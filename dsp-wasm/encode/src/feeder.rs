//! Prepares blocks for LAME and libvorbis, which need samples within ±1, and whose bytes depend on
//! how their input is cut.

use wavemill_signal::Processor;

/// Clips samples, and passes them on in whole multiples of a fixed size, except at the end.
pub struct Feeder {
    size: usize,
    held: Vec<Vec<f32>>,
    clipped: u64,
    peak: f32,
}

impl Feeder {
    pub fn new(channels: usize, size: usize) -> Self {
        Self { size, held: vec![Vec::new(); channels], clipped: 0, peak: 0.0 }
    }

    fn release(&mut self, frames: usize, output: &mut [Vec<f32>]) {
        for (held, plane) in self.held.iter_mut().zip(output) {
            plane.extend(held.drain(..frames));
        }
    }
}

impl Processor for Feeder {
    fn channels(&self) -> usize {
        self.held.len()
    }

    fn push(&mut self, input: &[Vec<f32>], output: &mut [Vec<f32>]) {
        for (held, plane) in self.held.iter_mut().zip(input) {
            for magnitude in plane.iter().map(|x| x.abs()).filter(|&magnitude| magnitude > 1.0) {
                self.clipped += 1;
                self.peak = self.peak.max(magnitude);
            }
            held.extend(plane.iter().map(|x| if x.is_nan() { 0.0 } else { x.clamp(-1.0, 1.0) }));
        }
        self.release(self.held[0].len() / self.size * self.size, output);
    }

    fn finish(&mut self, output: &mut [Vec<f32>]) {
        self.release(self.held[0].len(), output);
    }

    fn warning(&self) -> Option<String> {
        let samples = match self.clipped {
            0 => return None,
            1 => "1 sample was".into(),
            count => format!("{count} samples were"),
        };
        let decibels = 20.0 * self.peak.log10();
        Some(format!(
            "clipped: {samples} over full scale, by up to {decibels:.2} dB; \
             lower the level or write floats"
        ))
    }
}
