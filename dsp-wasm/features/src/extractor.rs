//! Runs kernels over a stream of blocks.
//!
//! What is measured piles up in pages, which the caller takes away, so that memory here stays
//! constant. After the last block it brings each page back to be turned into final values.

use crate::Error;
use crate::framer::{Framer, Framing};
use crate::frames::{Frames, Workspace};
use crate::kernels::Kernel;
use crate::lanes::{LANES, Lanes, all_finite};
use std::ops::Range;

/// A page is full at this many values, which is 6 MiB: the mel bands of most songs fit in one.
const PAGE_LENGTH: usize = 3 << 17;

pub struct Extractor {
    channels: usize,
    analyses: Vec<Analysis>,
    features: Vec<Feature>,
    /// The final values of one group of frames, and of one run of groups.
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
        if !block.iter().all(|plane| all_finite(plane)) {
            return Err("non_finite: the audio holds a sample that is NaN or infinite, \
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

    /// The final values of some frames of a feature's page, in the shape
    /// `[channels, rows / width, frames, width]`. The first frame must start a group.
    pub fn render(&mut self, feature: usize, frames: Range<usize>, width: usize) -> &[f32] {
        let Feature { kernel, page, .. } = &mut self.features[feature];
        let (measured_rows, rows, length) = (kernel.measured_rows(), kernel.rows(), frames.len());
        self.column.resize(rows, Lanes::ZERO);
        self.tile.resize(self.channels * rows * length, 0.0);
        let mut groups =
            page.chunks_exact(measured_rows).skip(frames.start / LANES * self.channels);
        for start in (0..length).step_by(LANES) {
            let cells = start * width..(start + LANES).min(length) * width;
            for (plane, measured) in self.tile.chunks_exact_mut(rows * length).zip(&mut groups) {
                let column = kernel.conclude(measured, &mut self.column);
                scatter(column, width, plane, length * width, cells.clone());
            }
        }
        &self.tile
    }
}

/// Writes each `width` rows of a group, frame by frame, to `cells` of one strip of `plane`.
#[inline(never)]
fn scatter(column: &[Lanes], width: usize, plane: &mut [f32], strip: usize, cells: Range<usize>) {
    let starts = (0..).map(|index| index * strip + cells.start);
    let mut put =
        |at: usize, values: Lanes| plane[at..][..LANES].copy_from_slice(values.as_array());
    match (width, cells.len() / width) {
        (1, LANES) => starts.zip(column).for_each(|(start, &row)| put(start, row)),
        (2, LANES) => {
            for (start, &[re, im]) in starts.zip(column.as_chunks().0) {
                put(start, re.interleave_low(im));
                put(start + LANES, re.interleave_high(im));
            }
        }
        (_, frames) => {
            for (start, rows) in starts.zip(column.chunks_exact(width)) {
                for lane in 0..frames {
                    let cell = plane[start + lane * width..].iter_mut();
                    cell.zip(rows).for_each(|(value, row)| *value = row.as_array()[lane]);
                }
            }
        }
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
                if page.len() >= PAGE_LENGTH / 16 {
                    // One step to the full size saves copying the page at each doubling.
                    page.reserve_exact(PAGE_LENGTH.saturating_sub(page.len()));
                }
                kernel.measure(&mut frames, page);
            }
            count = frames.count;
        }
        self.frames += count;
        Some(())
    }
}
