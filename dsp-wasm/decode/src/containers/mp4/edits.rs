//! Which stretches of a track's time are to be heard.

use std::ops::Range;

use super::boxes::{Atom, Table};
use crate::containers::rescale;
use crate::error::{Error, Result};
use crate::input::Input;

const MAX_EDITS: usize = 4096;
const OPEN: u64 = u64::MAX;
const NORMAL_SPEED: u64 = 1 << 16;
/// An encoder pads by a few packets at most. A statement that implies more is out of date.
const MAX_PADDING_FRAMES: u64 = 8192;

/// Stretches of frames, in order and apart. There is at least one.
pub struct Edits {
    spans: Vec<Range<u64>>,
    /// How many frames a tick of the movie's clock may be, which is how far off an end may be.
    tick: u64,
}

impl Edits {
    /// Empty edits only delay the sound against the picture, so they are left out.
    pub fn read(
        input: &mut Input,
        trak: Atom,
        movie_scale: u64,
        track_scale: u64,
        rate: u64,
    ) -> Result<Self> {
        let tick = rate.div_ceil(movie_scale);
        let elst = trak.find(input, &[b"edts", b"elst"])?;
        let is_wide = trak.fields_of(input, &[b"edts", b"elst"])?.u8() == 1;
        let mut cells = Table::counted(elst, if is_wide { 5 } else { 3 }, 4, input)?;
        let mut spans: Vec<Range<u64>> = Vec::new();
        loop {
            let row = match is_wide {
                true => cells
                    .row(input)?
                    .map(|[a, b, c, d, speed]| (a << 32 | b, (c << 32 | d) as i64, speed)),
                false => {
                    cells.row(input)?.map(|[len, time, speed]| (len, (time as i32).into(), speed))
                }
            };
            let Some((len, time, speed)) = row else { break };
            let Ok(time) = u64::try_from(time) else { continue };
            let start = rescale(time, track_scale, rate);
            let end = if len == 0 { OPEN } else { start + rescale(len, movie_scale, rate) };
            let is_full = spans.len() == MAX_EDITS;
            match spans.last_mut() {
                _ if !matches!(speed, 0 | NORMAL_SPEED) || is_full => return Err(rearranged()),
                Some(last) if last.end == OPEN => *last = start..end,
                Some(_) if len == 0 => {}
                Some(last) if start + tick < last.end => return Err(rearranged()),
                Some(last) if start <= last.end + tick => last.end = end.max(last.end),
                _ => spans.push(start..end),
            }
        }
        if spans.is_empty() {
            spans.push(0..OPEN);
        }
        Ok(Self { spans, tick })
    }

    pub fn end(&self) -> Option<u64> {
        self.spans.last().map(|last| last.end).filter(|&end| end != OPEN)
    }

    /// A list that was written before the later fragments were does not cover them.
    pub fn admit_fragments(&mut self, total: u64) {
        if self.end().is_some_and(|end| end + MAX_PADDING_FRAMES < total) {
            self.open_end();
        }
    }

    fn open_end(&mut self) {
        self.spans.last_mut().into_iter().for_each(|last| last.end = OPEN);
    }

    /// Settles between the statements of delay and padding, so that each is taken off once.
    /// `total` is the track's duration, and `itunes` the delay and length that a tag states.
    pub fn reconcile(&mut self, total: u64, codec_delay: u64, itunes: Option<(u64, u64)>) {
        // The movie's clock is coarse, and the duration of the last sample is exact.
        if self.end().is_some_and(|end| end + self.tick > total) {
            self.open_end();
        }
        let tick = self.tick;
        let [span] = &mut self.spans[..] else { return };
        let itunes = itunes.and_then(|(delay, len)| {
            let end = if len == 0 { total } else { delay.checked_add(len)? };
            (total.checked_sub(end)? <= MAX_PADDING_FRAMES).then_some(delay..end)
        });
        match itunes {
            Some(tagged) if [0, tagged.start].contains(&span.start) => {
                // The edit list may have been written without the delay, and then ends early by it.
                let end = span.end.saturating_add(tagged.start - span.start);
                *span = tagged.start..if end.saturating_add(tick) > tagged.end {
                    tagged.end
                } else {
                    end
                };
            }
            _ if span.start == 0 => *span = codec_delay..span.end.saturating_add(codec_delay),
            _ => {}
        }
    }

    /// Which of the `frames` from `time` on are heard. A cut within one packet is not made.
    pub fn keep(&self, time: u64, frames: u64) -> Range<u64> {
        let spans = &self.spans[self.spans.partition_point(|span| span.end <= time)..];
        let touched = &spans[..spans.partition_point(|span| span.start < time + frames)];
        match (touched.first(), touched.last()) {
            (Some(first), Some(last)) => {
                first.start.saturating_sub(time)..frames.min(last.end - time)
            }
            _ => 0..0,
        }
    }
}

fn rearranged() -> Error {
    Error::unsupported("an MP4 whose edit list reorders its sound, repeats it or changes its speed")
}
