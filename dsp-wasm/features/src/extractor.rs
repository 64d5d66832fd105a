//! Runs kernels over a stream of blocks.
//!
//! What is measured piles up in pages, which the caller takes away, so that memory here stays
//! constant. After the last block it brings each page back to be turned into final values.

use crate::Error;
use crate::framer::{Framer, Framing};
use crate::frames::{Frames, Workspace};
use crate::kernels::Kernel;
use crate::lanes::{LANES, Lanes};

/// A page is full at this many values, which is 1 MiB.
const PAGE_LENGTH: usize = 1 << 16;

pub struct Extractor {
    channels: usize,
    analyses: Vec<Analysis>,
    features: Vec<Feature>,
    /// The final values of one group of frames, and of one page.
    column: Vec<Lanes>,
    tile: Vec<f32>,
}

/// The work that features with one framing share.
struct Analysis {
    framing: Framing,
    framers: Vec<Framer>,
    workspace: Workspace,
    frames: usize,
}

struct Feature {
    analysis: usize,
    kernel: Box<dyn Kernel>,
    /// By group of frames, then channel, then row.
    page: Vec<Lanes>,
}

impl Extractor {
    pub fn new(channels: usize) -> Extractor {
        Extractor { channels, analyses: vec![], features: vec![], column: vec![], tile: vec![] }
    }

    /// Adds a feature. Features are numbered from 0 in the order that they are added.
    pub fn add(&mut self, framing: Framing, kernel: Box<dyn Kernel>) {
        let shared = self.analyses.iter().position(|analysis| analysis.framing == framing);
        let analysis = shared.unwrap_or_else(|| {
            let framers = vec![Framer::default(); self.channels];
            let workspace = Workspace::default();
            self.analyses.push(Analysis { framing, framers, workspace, frames: 0 });
            self.analyses.len() - 1
        });
        self.features.push(Feature { analysis, kernel, page: Vec::new() });
    }

    pub fn push(&mut self, block: &[Vec<f32>]) -> Result<(), Error> {
        // With no early exit, the compiler can use SIMD.
        if !block.iter().all(|plane| plane.iter().fold(true, |all, x| all & x.is_finite())) {
            return Err("not_finite: the audio holds a sample that is NaN or infinite, \
                        so it has no features; replace such samples first"
                .into());
        }
        for Analysis { framing, framers, .. } in &mut self.analyses {
            framers.iter_mut().zip(block).for_each(|(framer, plane)| framer.push(framing, plane));
        }
        Ok(())
    }

    /// Ends the audio, which lets `advance` reach the last frames.
    pub fn finish(&mut self) {
        for Analysis { framing, framers, .. } in &mut self.analyses {
            framers.iter_mut().for_each(|framer| framer.finish(framing));
        }
    }

    /// Measures the frames that are ready. It stops early, and names a feature, when that feature's
    /// page is full and has to be taken.
    pub fn advance(&mut self) -> Option<usize> {
        for (index, analysis) in self.analyses.iter_mut().enumerate() {
            loop {
                let full = self.features.iter().position(|f| f.page.len() >= PAGE_LENGTH);
                if full.is_some() {
                    return full;
                }
                if analysis.measure_group(index, &mut self.features).is_none() {
                    break;
                }
            }
        }
        None
    }

    /// Refuses audio that was too short for a feature.
    pub fn check_length(&self, feature: usize) -> Result<(), Error> {
        let analysis = &self.analyses[self.features[feature].analysis];
        analysis.framers[0].check_length(&analysis.framing)
    }

    pub fn frames(&self, feature: usize) -> usize {
        self.analyses[self.features[feature].analysis].frames
    }

    pub fn kernel(&mut self, feature: usize) -> &mut dyn Kernel {
        &mut *self.features[feature].kernel
    }

    pub fn page(&mut self, feature: usize) -> &mut Vec<Lanes> {
        &mut self.features[feature].page
    }

    /// The final values of the first `frames` frames of a feature's page, in the shape
    /// `[channels, rows / width, frames, width]`.
    pub fn render(&mut self, feature: usize, frames: usize, width: usize) -> &[f32] {
        let Feature { kernel, page, .. } = &mut self.features[feature];
        let (measured_rows, rows) = (kernel.measured_rows(), kernel.rows());
        self.column.resize(rows, Lanes::ZERO);
        self.tile.resize(self.channels * rows * frames, 0.0);
        for (index, measured) in page.chunks_exact(measured_rows).enumerate() {
            let (start, channel) = (index / self.channels * LANES, index % self.channels);
            let count = LANES.min(frames - start);
            let column = kernel.conclude(measured, &mut self.column);
            let strips = self.tile[channel * rows * frames..].chunks_exact_mut(frames * width);
            if width == 1 && count == LANES {
                for (strip, values) in strips.zip(column) {
                    strip[start..start + LANES].copy_from_slice(values.as_array());
                }
                continue;
            }
            for (strip, values) in strips.zip(column.chunks_exact(width)) {
                for (lane, cell) in strip[start * width..].chunks_mut(width).take(count).enumerate()
                {
                    cell.iter_mut().zip(values).for_each(|(x, row)| *x = row.as_array()[lane]);
                }
            }
        }
        &self.tile
    }
}

impl Analysis {
    /// Adds the next group of frames, if there is one, to the features of analysis `index`.
    fn measure_group(&mut self, index: usize, features: &mut [Feature]) -> Option<()> {
        let mut count = 0;
        for framer in &mut self.framers {
            let group = framer.next_group(&self.framing)?;
            let mut frames = Frames::new(group, &self.framing, &mut self.workspace);
            for Feature { kernel, page, .. } in features.iter_mut().filter(|f| f.analysis == index)
            {
                kernel.measure(&mut frames, page);
            }
            count = frames.count;
        }
        self.frames += count;
        Some(())
    }
}
