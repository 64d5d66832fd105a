//! Native FLAC.

mod framer;

use self::framer::{Frame, Framer};
use super::{Context, Demuxer, Format, Packet, Rest, Stream, rest};
use crate::codecs::Codec;
use crate::codecs::flac::{Flac, FrameHeader, MAX_HEADER_BYTES, StreamInfo};
use crate::error::{Error, Result};
use crate::limits::MAX_PACKET_BYTES;
use crate::tags::comments;

const MAGIC: &[u8] = b"fLaC";

pub const FORMAT: Format = Format {
    probe: |head| head.starts_with(MAGIC) && head.get(4).is_some_and(|kind| kind & 0x7f <= 6),
    first_byte: b'f',
    open,
};

/// Frames with no header before them, as in a capture of a broadcast.
pub const HEADERLESS: Format = Format {
    probe: framer::starts_with_frames,
    first_byte: 0xff,
    open: |context, start| {
        context
            .warnings
            .damaged("the FLAC header is missing, and so the start of the audio may be");
        open_frames(context, start, None)
    },
};

struct FlacDemuxer {
    framer: Framer,
    info: StreamInfo,
    position: u64,
    /// A frame that was found and is still to be given.
    ahead: Option<Frame>,
    previous: Option<FrameHeader>,
    /// The frames of audio that were lost before `ahead`.
    lost: Option<u64>,
    found_frames: u64,
    rest: Rest,
}

fn open(context: &mut Context, start: u64) -> Result<Stream> {
    let Context { input, tags, .. } = context;
    let mut position = start + MAGIC.len() as u64;
    let mut info = None;
    loop {
        let header = u32::from_be_bytes(input.array(position)?);
        let (is_last, kind, len) =
            (header >> 31 == 1, header >> 24 & 0x7f, header as usize & 0xff_ffff);
        let end = position + 4 + len as u64;
        if kind == 0x7f || header == 0 || end > input.size() {
            break;
        }
        match kind {
            0 if info.is_none() => info = StreamInfo::parse(input.read(position + 4, len.min(34))?),
            4 => comments::read(input.read(position + 4, len.min(MAX_PACKET_BYTES))?, tags),
            _ => {}
        }
        position = end;
        if is_last {
            break;
        }
    }
    if info.is_none() && position + 38 > input.size() {
        return Err(Error::corrupt("the FLAC header is cut short"));
    }
    // A block that states a wrong size may have led past the first frames.
    let is_at_frame = FrameHeader::parse(input.read(position, MAX_HEADER_BYTES)?).is_some();
    open_frames(context, if is_at_frame { position } else { start + 8 }, info)
}

fn open_frames(context: &mut Context, start: u64, info: Option<StreamInfo>) -> Result<Stream> {
    let mut framer = Framer::new(start..context.content_end()?, info.map(|info| info.bits));
    let Some(first) = framer.find(&mut context.input, start)? else {
        return Err(match info {
            Some(StreamInfo { frames: 0, .. }) => Error::no_samples(),
            _ => Error::corrupt("the FLAC file has no whole frame; it is cut short or damaged"),
        });
    };
    // The frames have checksums and the stream information has none, so they are believed first.
    let header = first.header;
    let damaged = || Error::corrupt("the FLAC header is damaged");
    let merged = StreamInfo {
        block_frames: info.map_or(Some(header.frames), |info| info.block_frames),
        sample_rate: header
            .sample_rate
            .or(info.map(|info| info.sample_rate))
            .ok_or_else(damaged)?,
        channels: header.channels,
        bits: header.bits.or(info.map(|info| info.bits)).ok_or_else(damaged)?,
        frames: info.map_or(0, |info| info.frames),
    };
    let mut demuxer = FlacDemuxer {
        framer,
        info: merged,
        position: first.position,
        ahead: Some(first),
        previous: None,
        lost: None,
        found_frames: 0,
        rest: Rest::NONE,
    };
    if header.number > 0 && first.position == start {
        // A clip that was copied out of a longer stream often keeps the length of the whole.
        demuxer.info.frames = 0;
    } else if header.number > 0 {
        demuxer.lost = Some(header.number * demuxer.frames_per_number(&header));
    }
    Ok(Stream::new("flac", demuxer, Box::new(Flac::for_verified_frames(&merged)?)))
}

impl FlacDemuxer {
    /// Early encoders counted samples in streams of mixed block sizes without saying so.
    fn frames_per_number(&self, header: &FrameHeader) -> u64 {
        if header.counts_samples { 1 } else { self.info.block_frames.map_or(1, u64::from).max(1) }
    }

    /// The frames of audio between two FLAC frames, by their numbers.
    fn frames_between(&self, previous: &FrameHeader, next: &FrameHeader, is_adjacent: bool) -> u64 {
        let steps = next.number.saturating_sub(previous.number);
        if steps == 1 || (is_adjacent && steps == previous.frames.into()) {
            return 0;
        }
        (steps * self.frames_per_number(next)).saturating_sub(previous.frames.into())
    }

    /// Finds the next sound frame of this stream, and what was lost before it.
    fn advance(&mut self, context: &mut Context) -> Result<()> {
        let input = &mut context.input;
        let next = self.framer.find(input, self.position)?;
        let gap_end = next.map_or(self.framer.end(), |frame| frame.position);
        let (Some(frame), Some(previous)) = (next, self.previous) else {
            return self.finish(context);
        };
        if rest::find_header(input, self.position, gap_end)?.is_some() {
            return self.finish(context);
        }
        let expected = (self.info.sample_rate, self.info.channels);
        let found = (frame.header.sample_rate.unwrap_or(expected.0), frame.header.channels);
        if found != expected {
            return Err(Error::format_change(expected, found));
        }
        let lost = self.frames_between(&previous, &frame.header, gap_end == self.position);
        let is_unexplained = gap_end > self.position && frame.header.number <= previous.number;
        self.lost = (lost > 0 || is_unexplained).then_some(lost);
        self.ahead = next;
        Ok(())
    }

    fn finish(&mut self, context: &mut Context) -> Result<()> {
        let StreamInfo { frames: stated, sample_rate, .. } = self.info;
        let is_within_frame = matches!(context.input.array(self.position)?, [0xff, 0xf8 | 0xf9])
            && !rest::is_boundary(&mut context.input, self.position)?;
        if self.found_frames < stated {
            context.warnings.shorter_than_stated(stated, self.found_frames, sample_rate);
        } else if is_within_frame {
            context.warnings.ends_abruptly();
        }
        self.rest = if is_within_frame { Rest::Within } else { Rest::After }(self.position);
        Ok(())
    }
}

impl Demuxer for FlacDemuxer {
    fn next(&mut self, context: &mut Context, _codec: &mut dyn Codec) -> Result<Option<Packet>> {
        if self.ahead.is_none() {
            self.advance(context)?;
        }
        if let Some(frames) = self.lost.take() {
            self.found_frames = self.found_frames.saturating_add(frames);
            return Ok(Some(Packet::lost(frames)));
        }
        let Some(Frame { position, len, header }) = self.ahead.take() else { return Ok(None) };
        (self.position, self.previous) = (position + len, Some(header));
        self.found_frames = self.found_frames.saturating_add(header.frames.into());
        Ok(Some(Packet::at(position, len, header.frames.into())))
    }

    fn rest(&self) -> Rest {
        self.rest
    }
}
