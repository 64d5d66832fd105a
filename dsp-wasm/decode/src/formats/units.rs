//! The demuxer for samples that come in units of one size: PCM and ADPCM, in any format.

use std::ops::Range;

use super::extent::{Claim, Extent, Fit, TAG_REACH};
use super::{Context, Demuxer, Packet, Rest, Stream, Trim, rest};
use crate::block::block_frames;
use crate::codecs::{Codec, Unit};
use crate::error::{Error, Result};
use crate::input::Input;
use crate::warnings::seconds;

/// Searching more samples than this would make a seek take minutes, so only their end is.
const MAX_SEARCHED_BYTES: u64 = 4 << 30;
const SEARCHED_END_BYTES: u64 = 256 << 10;

struct Units {
    unit: Unit,
    units_in_packet: u64,
    position: u64,
    claim: Claim,
    extent: Extent,
    /// Where the size is of no use: how far the samples are known to hold no header or tag.
    searched: Option<u64>,
    trim: Trim,
    stated_frames: u64,
    found_frames: u64,
    ends_within_frame: bool,
}

/// `frames` is a length that the header states beside the size. It is believed only as far as it
/// takes padding off the end.
pub fn open(
    format: &'static str,
    context: &mut Context,
    mut codec: Box<dyn Codec>,
    claim: Claim,
    frames: Option<u64>,
) -> Result<Stream> {
    let signal = codec.signal();
    let unit = codec
        .unit()
        .ok_or_else(|| Error::unsupported(format_args!("{} in {format}", signal.codec)))?;
    let extent = claim.check(context, Some(codec.as_mut()))?;
    let len = extent.end - claim.start;
    let (mut found_frames, ends_within_frame) =
        count(&mut context.input, codec.as_mut(), unit, claim.start..extent.end)?;
    let most_padding = unit.frames.max(8 / unit.bytes) - 1;
    if let Some(frames) = frames.filter(|&frames| frames > 0 && extent.fit == Fit::AsStated)
        && found_frames.checked_sub(frames).is_some_and(|padding| padding <= most_padding)
    {
        found_frames = frames;
    }
    let demuxer = Units {
        unit,
        units_in_packet: (block_frames(signal.channels) as u64 / unit.frames).max(1),
        position: claim.start,
        searched: (extent.fit != Fit::AsStated).then(|| match len {
            ..=MAX_SEARCHED_BYTES => claim.start,
            _ => extent.end - SEARCHED_END_BYTES,
        }),
        extent,
        trim: Trim { delay: 0, length: Some(found_frames) },
        stated_frames: (claim.len / unit.bytes).saturating_mul(unit.frames),
        found_frames,
        ends_within_frame,
        claim,
    };
    Ok(Stream::new(format, demuxer, codec))
}

/// The frames in `range`, and whether it ends within one.
fn count(
    input: &mut Input,
    codec: &mut dyn Codec,
    unit: Unit,
    range: Range<u64>,
) -> Result<(u64, bool)> {
    let len = range.end - range.start;
    let remainder = len % unit.bytes;
    let last_unit = input.read(range.end - remainder, remainder as usize)?;
    let frames = len / unit.bytes * unit.frames + codec.measure(last_unit).unwrap_or(0);
    Ok((frames, unit.frames == 1 && remainder > 1))
}

impl Units {
    /// Ends the samples at a header or a tag, if one lies in or soon after the next `len` bytes.
    fn search_ahead(
        &mut self,
        context: &mut Context,
        codec: &mut dyn Codec,
        len: u64,
    ) -> Result<()> {
        let to = self.extent.end.min(self.position + len + TAG_REACH);
        let Some(from) = self.searched.filter(|&from| from < to) else { return Ok(()) };
        // With the packet in the window too, the file is read only once.
        context.input.read(self.position, (to - self.position) as usize + rest::MARK_REACH)?;
        let found = rest::find_header_or_tag(&mut context.input, from, to)?;
        self.searched = found.is_none().then_some(to);
        let Some(next) = found else { return Ok(()) };
        self.extent = self.claim.ended_by(context, self.extent.fit, next)?;
        let given = self.found_frames - self.trim.length.unwrap_or(0);
        (self.found_frames, self.ends_within_frame) =
            count(&mut context.input, codec, self.unit, self.claim.start..self.extent.end)?;
        self.trim.length = Some(self.found_frames - given);
        Ok(())
    }

    fn warn(&self, context: &mut Context, sample_rate: u32) {
        let (stated, found) = (self.stated_frames, self.found_frames);
        match self.extent.fit {
            Fit::CutShort if found < stated => {
                context.warnings.shorter_than_stated(stated, found, sample_rate)
            }
            Fit::Unstated if self.ends_within_frame => context.warnings.ends_abruptly(),
            Fit::RunsOn => context.warnings.damaged(format_args!(
                "the header states {} but the audio runs on to {}; all of it is kept",
                seconds(stated, sample_rate),
                seconds(found, sample_rate)
            )),
            _ => {}
        }
    }
}

impl Demuxer for Units {
    fn next(&mut self, context: &mut Context, codec: &mut dyn Codec) -> Result<Option<Packet>> {
        let packet_bytes = self.units_in_packet * self.unit.bytes;
        self.search_ahead(context, codec, packet_bytes)?;
        if self.trim.length == Some(0) {
            self.warn(context, codec.signal().sample_rate);
            return Ok(None);
        }
        let len = packet_bytes.min(self.extent.end - self.position);
        let packet = Packet::at(self.position, len, self.units_in_packet * self.unit.frames);
        self.position += len;
        Ok(Some(self.trim.apply(packet)))
    }

    fn jump(&mut self, frames: u64) -> u64 {
        let left = self.trim.length.unwrap_or(0);
        let end = self.searched.map_or(self.extent.end, |to| to.saturating_sub(TAG_REACH));
        let units = (frames.min(left) / self.unit.frames)
            .min(end.saturating_sub(self.position) / self.unit.bytes);
        self.position += units * self.unit.bytes;
        self.trim.length = Some(left - units * self.unit.frames);
        units * self.unit.frames
    }

    fn rest(&self) -> Rest {
        self.extent.rest
    }
}
