//! Planar samples.

use std::ops::Range;

/// Decoded samples, one plane for each channel, all of one length.
pub struct Block {
    planes: Vec<Vec<f32>>,
}

impl Block {
    pub(crate) fn new(channels: usize) -> Self {
        Self { planes: vec![Vec::new(); channels] }
    }

    pub fn frames(&self) -> usize {
        self.planes[0].len()
    }

    pub fn planes(&self) -> &[Vec<f32>] {
        &self.planes
    }

    pub(crate) fn planes_mut(&mut self) -> &mut [Vec<f32>] {
        &mut self.planes
    }

    /// Cuts every plane to `frames`, or pads it with silence.
    pub(crate) fn resize(&mut self, frames: usize) {
        self.planes.iter_mut().for_each(|plane| plane.resize(frames, 0.0));
    }

    pub(crate) fn remove(&mut self, frames: Range<usize>) {
        self.planes.iter_mut().for_each(|plane| drop(plane.drain(frames.clone())));
    }

    /// Silences NaN and infinite samples, and tells whether there were any.
    pub(crate) fn silence_non_finite(&mut self) -> bool {
        let mut found = false;
        for plane in &mut self.planes {
            // A fold has no early exit, so it vectorises.
            if !plane.iter().fold(true, |finite, sample| finite & sample.is_finite()) {
                plane.iter_mut().filter(|sample| !sample.is_finite()).for_each(|bad| *bad = 0.0);
                found = true;
            }
        }
        found
    }
}

/// The frames in a block: enough to make a call's cost vanish, few enough to stay in cache.
pub(crate) fn block_frames(channels: usize) -> usize {
    ((32 << 10) / channels.max(1)).clamp(128, 16 << 10)
}
