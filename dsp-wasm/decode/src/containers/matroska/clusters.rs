//! Walks a segment for the blocks of one track. Clusters are entered and not measured, so their
//! sizes may be unknown or wrong.

use super::block::{BLOCK_GROUP, Block, SIMPLE_BLOCK};
use super::ebml::{Element, UNKNOWN, id};
use crate::error::Result;
use crate::formats::{Rest, rest};
use crate::input::Input;

const TIMESTAMP: u32 = 0xe7;
/// A cluster's position, the size of the one before, and its silent tracks.
const CLUSTER_NOTES: [u32; 3] = [0xa7, 0xab, 0x5854];
const OTHER_TOP_LEVEL: [u32; 7] =
    [id::SEEK_HEAD, id::INFO, id::TRACKS, id::CUES, id::TAGS, id::CHAPTERS, id::ATTACHMENTS];
/// This many elements in a row are no accident.
const RUN: usize = 3;

#[derive(Clone)]
pub struct Clusters {
    position: u64,
    segment_end: u64,
    cluster_end: u64,
    cluster_time: i64,
    /// The time of the latest block of ours, in ticks.
    pub time: i64,
    track: u64,
    tracks: Vec<u64>,
    /// Set when bytes are passed over.
    pub met_damage: bool,
    /// Whether the last thing found was the index or the tags that follow the audio.
    is_past_audio: bool,
    pub is_cut: bool,
    pub rest: Option<Rest>,
}

impl Clusters {
    pub fn new(segment: Element, track: u64, tracks: Vec<u64>) -> Self {
        Self {
            position: segment.body,
            segment_end: segment.end,
            cluster_end: 0,
            cluster_time: 0,
            time: 0,
            track,
            tracks,
            met_damage: false,
            is_past_audio: false,
            is_cut: false,
            rest: None,
        }
    }

    pub fn next(&mut self, input: &mut Input) -> Result<Option<Block>> {
        let size = input.size();
        while self.position < size && self.rest.is_none() {
            let start = self.position;
            let Some((element, block)) = self.read(input, start)? else {
                self.recover(input)?;
                continue;
            };
            self.position = element.end;
            match element.id {
                id::EBML => self.stop_at(input, start)?,
                id::CLUSTER => {
                    (self.position, self.cluster_end) = (element.body, element.end);
                    self.is_past_audio = false;
                }
                TIMESTAMP => {
                    self.cluster_time =
                        element.unsigned(input, &[])?.unwrap_or(0).min(1 << 56) as i64;
                }
                id::CUES | id::TAGS => self.is_past_audio = self.cluster_end > 0,
                _ => {}
            }
            if let Some(block) = block.filter(|block| block.track == self.track) {
                self.time = self.cluster_time + i64::from(block.time);
                return Ok(Some(block));
            }
        }
        let is_short = |end| end != UNKNOWN && end > size;
        self.is_cut |=
            is_short(self.cluster_end) || is_short(self.segment_end) && !self.is_past_audio;
        Ok(None)
    }

    /// The element at `start`, if it is one that belongs there, and the block that it may be.
    fn read(&self, input: &mut Input, start: u64) -> Result<Option<(Element, Option<Block>)>> {
        let Some(element) = Element::at(input, start)? else { return Ok(None) };
        let limit = if start < self.cluster_end { self.cluster_end } else { UNKNOWN };
        let fits = element.end <= limit.min(input.size());
        let is_sound = match element.id {
            id::CLUSTER | id::EBML => true,
            SIMPLE_BLOCK | BLOCK_GROUP if fits => {
                let block =
                    Block::read(input, element)?.filter(|block| self.tracks.contains(&block.track));
                return Ok(block.map(|block| (element, Some(block))));
            }
            id::VOID => fits,
            TIMESTAMP | id::CRC => fits && element.len() <= 8,
            id if CLUSTER_NOTES.contains(&id) => fits && element.len() <= 8,
            id => OTHER_TOP_LEVEL.contains(&id) && element.end <= input.size(),
        };
        Ok(is_sound.then_some((element, None)))
    }

    /// Moves on to where elements can be believed again, or else stops.
    fn recover(&mut self, input: &mut Input) -> Result<()> {
        let start = self.position;
        if !rest::is_boundary(input, start)? || self.is_within_stated(start) {
            for at in start + 1..input.size() {
                let is_found = match input.array::<1>(at)? {
                    [0x1a] if self.starts_top_level(input, at)? => break,
                    [0x1f] => self.starts_top_level(input, at)?,
                    [0xa3 | 0xa0] => at < self.cluster_end && self.starts_blocks(input, at)?,
                    _ => false,
                };
                if is_found {
                    (self.position, self.met_damage) = (at, true);
                    return Ok(());
                }
            }
        }
        self.is_past_audio |=
            Element::at(input, start)?.is_some_and(|element| element.id == id::CUES);
        self.stop_at(input, start)
    }

    fn is_within_stated(&self, position: u64) -> bool {
        [self.cluster_end, self.segment_end].iter().any(|&end| end != UNKNOWN && position < end)
    }

    /// Ends the walk at `position`, where the segment's elements do.
    fn stop_at(&mut self, input: &mut Input, position: u64) -> Result<()> {
        let is_live = self.segment_end == UNKNOWN && !self.is_past_audio;
        let is_whole = !self.is_within_stated(position)
            && (!is_live
                || (position == self.cluster_end && input.array(position)? != [0x1f]
                    || rest::is_boundary(input, position)?)
                    && !rest::is_cut_by_zeros(input, None, position)?);
        self.is_cut = !is_whole && !self.is_past_audio;
        self.rest = Some(if is_whole { Rest::After } else { Rest::Within }(position));
        Ok(())
    }

    fn starts_top_level(&self, input: &mut Input, at: u64) -> Result<bool> {
        Ok(match Element::at(input, at)? {
            Some(Element { id: id::CLUSTER, body, .. }) => {
                matches!(u32::from(input.array::<1>(body)?[0]), TIMESTAMP | id::CRC)
            }
            Some(Element { id: id::EBML, body, .. }) => input.array(body)? == [0x42],
            _ => false,
        })
    }

    /// A block that is earlier than the last belongs to a later cluster, whose time is lost.
    fn starts_blocks(&self, input: &mut Input, mut at: u64) -> Result<bool> {
        for seen in 0..RUN {
            match self.read(input, at)? {
                Some((element, Some(block))) => {
                    if block.track == self.track
                        && self.cluster_time + i64::from(block.time) < self.time
                    {
                        return Ok(false);
                    }
                    at = element.end;
                }
                Some((element, None)) => return Ok(seen > 0 && element.id > 0xffff),
                None => return Ok(seen > 0 && at == input.size()),
            }
        }
        Ok(true)
    }
}
