//! All of a track's samples with their times: those in the index, then those in fragments.

use super::fragments::Fragments;
use super::index::{Index, Sample};
use crate::error::Result;
use crate::input::Input;

#[derive(Clone, Copy)]
pub struct Timed {
    pub sample: Sample,
    /// In ticks from the first sample.
    pub time: u64,
    /// The ticks that were lost with the fragments just before it.
    pub gap: u64,
}

#[derive(Clone)]
pub struct Samples {
    pub index: Index,
    pub fragments: Fragments,
    time: u64,
    /// What fragments call the time of the first sample.
    epoch: Option<u64>,
    /// Samples do not overlap, so together they are no longer than the file. Tables that say
    /// otherwise could make a small file last for ever.
    bytes_left: u64,
}

impl Samples {
    pub fn new(index: Index, fragments: Fragments, file_size: u64) -> Self {
        Self { index, fragments, time: 0, epoch: None, bytes_left: file_size }
    }

    pub fn next(&mut self, input: &mut Input) -> Result<Option<Timed>> {
        let sample = match self.index.next(input)? {
            None => self.fragments.next(input)?,
            indexed => indexed,
        };
        let Some(sample) = sample else { return Ok(None) };
        let cost = if sample.lies_within(input) { sample.len.max(1) } else { 1 };
        let Some(left) = self.bytes_left.checked_sub(cost) else {
            (self.bytes_left, self.fragments.is_cut) = (0, true);
            return Ok(None);
        };
        self.bytes_left = left;
        let mut gap = 0;
        if let Some(stated) = self.fragments.stated_time.take() {
            // If the first fragments are lost, the track is taken to have begun at 0.
            let start =
                if self.fragments.met_damage { 0 } else { stated.saturating_sub(self.time) };
            gap = stated.saturating_sub(*self.epoch.get_or_insert(start)).saturating_sub(self.time);
        }
        let gap = if gap >= sample.duration { gap } else { 0 };
        let time = self.time.saturating_add(gap);
        self.time = time.saturating_add(sample.duration);
        Ok(Some(Timed { sample, time, gap }))
    }

    /// The duration of all the samples, in ticks.
    pub fn duration(mut self, input: &mut Input) -> Result<u64> {
        if !self.fragments.are_expected() {
            return self.index.duration(input);
        }
        while self.next(input)?.is_some() {}
        Ok(self.time)
    }
}
