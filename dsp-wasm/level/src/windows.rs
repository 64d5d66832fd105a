//! Cuts a stream into windows, so that sums are taken in one order whatever the blocks were.

const LANES: usize = 8;

pub struct Windows {
    length: usize,
    hop: usize,
    held: Vec<Vec<f32>>,
    /// Where the next window starts in `held`; past its end when windows leave gaps.
    start: usize,
}

impl Windows {
    pub fn new(channels: usize, length: usize, hop: usize) -> Self {
        Self { length, hop, held: vec![Vec::new(); channels], start: 0 }
    }

    pub fn push(&mut self, block: &[Vec<f32>]) {
        let used = self.start.min(self.held[0].len());
        self.start -= used;
        for (held, plane) in self.held.iter_mut().zip(block) {
            held.drain(..used);
            held.extend_from_slice(plane);
        }
    }

    pub fn push_silence(&mut self, frames: usize) {
        self.held.iter_mut().for_each(|held| held.resize(held.len() + frames, 0.0));
    }

    /// The next whole window, channel by channel.
    pub fn next_window(&mut self) -> Option<impl Iterator<Item = &[f32]>> {
        let range = self.start..self.start + self.length;
        (range.end <= self.held[0].len()).then(|| {
            self.start += self.hop;
            self.held.iter().map(move |held| &held[range.clone()])
        })
    }

    /// What has come of the next window.
    pub fn rest(&self) -> impl Iterator<Item = &[f32]> {
        self.held.iter().map(|held| &held[self.start.min(held.len())..])
    }
}

/// Sums `term` over the samples, in lanes that SIMD can run side by side.
#[inline(always)]
pub fn sum(samples: &[f32], term: impl Fn(f64) -> f64) -> f64 {
    let (groups, rest) = samples.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for group in groups {
        for lane in 0..LANES {
            sums[lane] += term(group[lane].into());
        }
    }
    sums.into_iter().chain(rest.iter().map(|&sample| term(sample.into()))).sum()
}
