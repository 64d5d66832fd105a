//! The demuxer for samples that come in units of one size: PCM and ADPCM, in any format.

use super::extent::{Claim, Extent, Fit};
use super::{Context, Demuxer, Packet, Stream, Trim};
use crate::block::block_frames;
use crate::codecs::{Codec, Unit};
use crate::error::{Error, Result};
use crate::warnings::seconds;

struct Units {
    unit: Unit,
    units_in_packet: u64,
    position: u64,
    extent: Extent,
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
    let remainder = len % unit.bytes;
    let last_unit = context.input.read(extent.end - remainder, remainder as usize)?;
    let mut found_frames = len / unit.bytes * unit.frames + codec.measure(last_unit).unwrap_or(0);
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
        extent,
        trim: Trim { delay: 0, length: Some(found_frames) },
        stated_frames: (claim.len / unit.bytes).saturating_mul(unit.frames),
        found_frames,
        ends_within_frame: unit.frames == 1 && remainder > 1,
    };
    Ok(Stream::new(format, demuxer, codec))
}

impl Units {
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
            Fit::JunkFollows(bytes) => context.warnings.unread_tail(bytes),
            _ => {}
        }
    }
}

impl Demuxer for Units {
    fn next(&mut self, context: &mut Context, codec: &mut dyn Codec) -> Result<Option<Packet>> {
        if self.trim.length == Some(0) {
            self.warn(context, codec.signal().sample_rate);
            return Ok(None);
        }
        let len = (self.units_in_packet * self.unit.bytes).min(self.extent.end - self.position);
        let packet = Packet::at(self.position, len, self.units_in_packet * self.unit.frames);
        self.position += len;
        Ok(Some(self.trim.apply(packet)))
    }

    fn jump(&mut self, frames: u64) -> u64 {
        let left = self.trim.length.unwrap_or(0);
        let units = (frames.min(left) / self.unit.frames)
            .min((self.extent.end - self.position) / self.unit.bytes);
        self.position += units * self.unit.bytes;
        self.trim.length = Some(left - units * self.unit.frames);
        units * self.unit.frames
    }

    fn next_part(&self) -> Option<u64> {
        self.extent.next_part
    }
}
