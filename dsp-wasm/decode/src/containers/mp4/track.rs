//! Lays a track's samples on the timeline.

use std::mem::take;

use super::boxes::Atom;
use super::description;
use super::edits::Edits;
use super::index::Sample;
use super::samples::{Samples, Timed};
use crate::codecs::Codec;
use crate::containers::{MEASURED_BYTES, rescale};
use crate::error::{Error, Result};
use crate::formats::{Context, Demuxer, Packet, Payload, Rest};
use crate::input::Input;
use crate::limits::MAX_PACKET_BYTES;

pub struct Track {
    samples: Samples,
    /// The walk is one sample ahead, to know which is the last.
    ahead: Option<Timed>,
    stsd: Atom,
    description: u64,
    timescale: u64,
    edits: Edits,
    last_frames: u64,
    found: u64,
    /// The frames since the last packet that are not in the file: a gap if more follow.
    missing: u64,
    /// Where the furthest sample that is in the file ends.
    samples_end: u64,
}

impl Track {
    pub fn new(samples: Samples, first: Timed, stsd: Atom, timescale: u64, edits: Edits) -> Self {
        let description = first.sample.description;
        Self {
            samples,
            ahead: Some(first),
            stsd,
            description,
            timescale,
            edits,
            last_frames: 0,
            found: 0,
            missing: 0,
            samples_end: 0,
        }
    }

    /// One decoder serves the whole track, so a later description must be of the same kind.
    fn check_description(
        &mut self,
        input: &mut Input,
        sample: Sample,
        codec: &dyn Codec,
    ) -> Result<()> {
        if std::mem::replace(&mut self.description, sample.description) == sample.description {
            return Ok(());
        }
        let described = description::read(input, self.stsd, sample.description, self.timescale)?;
        let other = described.with_first_packet(input.read(sample.position, MEASURED_BYTES)?)?;
        let (before, after) = (codec.signal(), other.signal());
        if (before.sample_rate, before.channels) != (after.sample_rate, after.channels) {
            Err(Error::format_change(
                (before.sample_rate, before.channels),
                (after.sample_rate, after.channels),
            ))
        } else if (before.codec, before.bit_depth) != (after.codec, after.bit_depth) {
            Err(Error::unsupported("an MP4 track that changes its codec midway"))
        } else {
            Ok(())
        }
    }

    /// `None` if the packet is damaged. `stated` is its duration in frames.
    fn measure(
        &mut self,
        input: &mut Input,
        sample: Sample,
        stated: u64,
        codec: &mut dyn Codec,
    ) -> Result<Option<u64>> {
        let measured = match codec.unit() {
            _ if sample.len > MAX_PACKET_BYTES as u64 => None,
            Some(unit) => Some(sample.len / unit.bytes * unit.frames),
            None => {
                codec.measure(input.read(sample.position, MEASURED_BYTES.min(sample.len as usize))?)
            }
        };
        // Times may be uneven, but a packet that alone departs from a steady length is damaged.
        let is_odd = |&frames: &u64| stated > 0 && stated == self.last_frames && frames != stated;
        let measured = measured.filter(|frames| !is_odd(frames) || self.ahead.is_none());
        self.last_frames = measured.unwrap_or(self.last_frames);
        Ok(measured)
    }

    fn warn_at_end(&self, context: &mut Context, sample_rate: u32) {
        let Samples { index, fragments, .. } = &self.samples;
        if self.missing > 0 && index.left == 0 && !fragments.are_expected() {
            context.warnings.shorter_than_stated(
                self.found + self.missing,
                self.found,
                sample_rate,
            );
        } else if self.missing > 0 || index.left > 0 || fragments.is_cut {
            context.warnings.ends_abruptly();
        }
        if fragments.met_damage {
            context.warnings.damaged("some of the file's fragments cannot be read");
        }
    }
}

impl Demuxer for Track {
    fn next(&mut self, context: &mut Context, codec: &mut dyn Codec) -> Result<Option<Packet>> {
        let input = &mut context.input;
        let (timescale, sample_rate) = (self.timescale, codec.signal().sample_rate);
        let to_frames = |ticks| rescale(ticks, timescale, sample_rate.into());
        while let Some(Timed { sample, time, gap }) = &mut self.ahead {
            let (mut sample, start, stated) =
                (*sample, to_frames(*time), to_frames(sample.duration));
            let gap = to_frames(take(gap)).min(start);
            let kept = |time, frames| {
                Packet { payload: Payload::Lost, keep: self.edits.keep(time, frames) }.kept()
            };
            self.missing = (self.missing + kept(start - gap, gap)).min(1 << 56);
            if !sample.lies_within(input) {
                let was_whole = self.missing == 0;
                self.missing += kept(start, stated);
                self.ahead = self.samples.next(input)?;
                // Uncompressed audio is of use up to the very cut.
                sample.len = input.size().saturating_sub(sample.position);
                let whole = codec.unit().map_or(0, |unit| sample.len / unit.bytes * unit.frames);
                if !was_whole
                    || whole == 0
                    || whole > stated
                    || sample.len > MAX_PACKET_BYTES as u64
                {
                    continue;
                }
                let payload = Payload::At { position: sample.position, len: sample.len };
                let packet = Packet { payload, keep: self.edits.keep(start, whole) };
                (self.missing, self.found) =
                    (self.missing - packet.kept(), self.found + packet.kept());
                return Ok(Some(packet));
            }
            if self.missing > 0 {
                return Ok(Some(Packet::lost(take(&mut self.missing))));
            }
            self.samples_end = self.samples_end.max(sample.position + sample.len);
            self.ahead = self.samples.next(input)?;
            if sample.len == 0 || self.edits.end().is_some_and(|end| start >= end) {
                continue;
            }
            self.check_description(input, sample, codec)?;
            let (payload, mut frames) = match self.measure(input, sample, stated, codec)? {
                Some(frames) => {
                    (Payload::At { position: sample.position, len: sample.len }, frames)
                }
                None => (Payload::Lost, stated),
            };
            // A short last duration takes off the padding, unless it is only rounded down.
            if self.ahead.is_none() && stated > 0 && stated + to_frames(1).max(1) <= frames {
                frames = stated;
            }
            let packet = Packet { payload, keep: self.edits.keep(start, frames) };
            self.found += packet.kept();
            return Ok(Some(packet));
        }
        self.warn_at_end(context, sample_rate);
        Ok(None)
    }

    fn rest(&self) -> Rest {
        // Boxes that stop before the samples do have wrong sizes, and say nothing of the end.
        match self.samples.fragments.stop {
            Some(stop) if stop >= self.samples_end => Rest::After(stop),
            _ => Rest::Within(self.samples_end),
        }
    }
}
