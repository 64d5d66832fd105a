//! Steps through the frames of one MPEG audio stream, and over what lies between them.

use super::summary::Summary;
use super::sync::{self, Pattern};
use crate::error::Result;
use crate::formats::registry::joined_at;
use crate::formats::rest;
use crate::input::Input;
use crate::tags::trailing;

/// Enough of a frame to tell whether it is a summary.
const GLANCE_BYTES: u64 = 64;

#[derive(Clone, Copy)]
pub struct Walker {
    pub pattern: Pattern,
    pub position: u64,
    pub end: u64,
}

#[derive(Clone, Copy)]
pub enum Found {
    Frame {
        position: u64,
        len: u64,
    },
    /// Bytes that are neither frames nor tags, with more frames after them.
    Gap {
        len: u64,
        is_blank: bool,
    },
    End(Ending),
}

#[derive(Clone, Copy)]
pub enum Ending {
    /// This many bytes of no known kind are left.
    Tail(u64),
    WithinFrame,
    /// Another file starts here, in the middle of a frame.
    CutBy(u64),
    Joined(u64),
}

impl Walker {
    #[inline]
    pub fn next(&mut self, input: &mut Input) -> Result<Found> {
        match self.frame(input)? {
            Some(found) => Ok(found),
            None => self.recover(input),
        }
    }

    #[inline]
    fn frame(&mut self, input: &mut Input) -> Result<Option<Found>> {
        let (position, left) = (self.position, self.end.saturating_sub(self.position));
        let bytes = input.read(position, left.min(GLANCE_BYTES) as usize)?;
        let Some((header, len)) = self.pattern.frame(bytes) else { return Ok(None) };
        Ok(Some(if len as u64 > left {
            Found::End(Ending::WithinFrame)
        } else if Summary::parse(&header, bytes).is_some() {
            Found::End(Ending::Joined(position))
        } else if let Some(next) = self.intruder(input, len)? {
            Found::End(Ending::CutBy(next))
        } else {
            self.position += len as u64;
            Found::Frame { position, len: len as u64 }
        }))
    }

    /// Where another file starts within the frame of `len` bytes, if no frame follows that one.
    #[inline]
    fn intruder(&self, input: &mut Input, len: usize) -> Result<Option<u64>> {
        if self.pattern.frame(&input.read(self.position, len + 4)?[len..]).is_some() {
            return Ok(None);
        }
        rest::find_header_or_tag(input, self.position + 1, self.position + len as u64)
    }

    #[cold]
    fn recover(&mut self, input: &mut Input) -> Result<Found> {
        self.position = trailing::skip_tags(input, self.position)?;
        if let Some(found) = self.frame(input)? {
            return Ok(found);
        }
        let gap_start = self.position;
        if gap_start >= self.end {
            return Ok(Found::End(Ending::Tail(0)));
        }
        if let Some(position) = joined_at(input, gap_start)? {
            return Ok(Found::End(Ending::Joined(position)));
        }
        let Some((position, pattern)) = sync::find(input, gap_start, self.end)? else {
            let is_cut_header = self.end - gap_start < 4 && input.array(gap_start)? == [0xff];
            return Ok(Found::End(if is_cut_header {
                Ending::WithinFrame
            } else {
                Ending::Tail(self.end - gap_start)
            }));
        };
        let has_summary =
            Summary::parse(&pattern.first, input.read(position, GLANCE_BYTES as usize)?).is_some();
        if has_summary
            || !self.pattern.fits(&pattern.first)
            || rest::find_header(input, gap_start, position)?.is_some()
        {
            return Ok(Found::End(Ending::Joined(gap_start)));
        }
        self.position = position;
        let padding_end = input.skip_zeros(gap_start, position)?;
        let is_blank = trailing::skip_tags(input, padding_end)? >= position;
        Ok(Found::Gap { len: if is_blank { padding_end } else { position } - gap_start, is_blank })
    }
}
