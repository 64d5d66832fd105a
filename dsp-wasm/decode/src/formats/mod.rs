//! Files to packets, one module for each format.

mod aiff;
mod au;
mod caf;
mod chunks;
mod extent;
mod flac;
mod foreign;
mod mpeg;
mod packet;
mod registry;
pub mod rest;
mod sphere;
mod units;
mod wav;

pub use self::packet::{Packet, Payload, Trim};
pub use self::registry::{Format, PROBE_BYTES, open};
pub use self::rest::Rest;
use crate::codecs::Codec;
use crate::error::Result;
use crate::input::{Input, Source};
use crate::tags::{Tags, trailing};
use crate::warnings::Warnings;

/// What all the parts of one file share.
pub struct Context {
    pub input: Input,
    pub tags: Tags,
    pub warnings: Warnings,
    /// The bytes of padding or of no known kind just before the stream that is being opened.
    pub leading_junk: u64,
    /// Where the latest stream to be opened starts.
    part_start: u64,
    content_end: Option<u64>,
}

impl Context {
    pub fn new(source: Box<dyn Source>) -> Self {
        Self {
            input: Input::new(source),
            tags: Tags::default(),
            warnings: Warnings::default(),
            leading_junk: 0,
            part_start: 0,
            content_end: None,
        }
    }

    /// Where the tags at the end of the file begin. The first call reads them, so make it after
    /// reading the format's own tags, which take precedence.
    pub fn content_end(&mut self) -> Result<u64> {
        match self.content_end {
            Some(end) => Ok(end),
            None => {
                let size = self.input.size();
                Ok(*self.content_end.insert(trailing::read(
                    &mut self.input,
                    0,
                    size,
                    &mut self.tags,
                )?))
            }
        }
    }
}

/// A file's audio track, or one part of a joined file.
pub struct Stream {
    pub format: &'static str,
    pub demuxer: Box<dyn Demuxer>,
    pub codec: Box<dyn Codec>,
}

impl Stream {
    pub fn new(
        format: &'static str,
        demuxer: impl Demuxer + 'static,
        codec: Box<dyn Codec>,
    ) -> Self {
        Self { format, demuxer: Box::new(demuxer), codec }
    }
}

/// Lays out a stream's timeline. Every call must move on through the file, so that all walks end.
pub trait Demuxer {
    /// The next packet, or `None` at the end, after any warning that the stream is cut short.
    /// Packets that are all delay are given too, since the codec needs them. `codec` is there to
    /// measure packets with, never to decode them.
    fn next(&mut self, context: &mut Context, codec: &mut dyn Codec) -> Result<Option<Packet>>;

    /// Passes over at most `frames` at once, and tells how many. Only for codecs that need no
    /// preroll and no packet numbers; otherwise skipping walks the packets.
    fn jump(&mut self, _frames: u64) -> u64 {
        0
    }

    /// After the last packet: where the stream stopped. What is joined on there is opened as a file
    /// of its own, and must have the same rate and channels.
    fn rest(&self) -> Rest;
}
