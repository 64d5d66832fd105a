//! MPEG audio frames, one after another: MP3, MP2 and MP1 files, and the same inside WAV.

mod summary;
mod sync;
mod walker;

use std::ops::Range;

use self::summary::Summary;
use self::sync::Pattern;
use self::walker::{Ending, Found, Walker};
use super::extent::{Extent, Fit};
use super::{Context, Demuxer, Format, PROBE_BYTES, Packet, Rest, Stream, Trim, rest};
use crate::codecs::Codec;
use crate::codecs::mpeg::Mpeg;
use crate::error::{Error, Result};
use crate::input::Input;
use crate::warnings::{SUSPICIOUS_JUNK, seconds};

/// The delay of a Layer III decoder's filter banks, which no header counts.
const DECODER_DELAY: u64 = 529;
/// Padding has 12 bits, so it lies within this many frames of the end.
const PADDED_PACKETS: u64 = 9;

pub const FORMAT: Format = Format {
    probe: |head| Pattern::detect(head).is_some(),
    first_byte: 0xff,
    open: |context, start| {
        let end = context.content_end()?;
        open(None, context, start..end, None)
    },
};

struct MpegDemuxer {
    walker: Walker,
    start: u64,
    first_len: u64,
    summary: Summary,
    trim: Trim,
    /// What the summary says that `trim` lets through, until it is checked near the end.
    stated_frames: Option<u64>,
    /// MPEG frames so far, the lost ones too.
    packets: u64,
    frame_bytes: u64,
    whole_packets: u64,
    kept_frames: u64,
    /// The lost MPEG frames and the bytes of all the gaps from here on, once counted.
    losses: Option<Option<(u64, u64)>>,
    is_known_cut: bool,
    /// Where the last two frames end.
    frame_ends: [Option<u64>; 2],
    /// What follows the format that holds the frames, if that states its end rightly.
    outer_rest: Option<Rest>,
    rest: Rest,
}

/// Opens the frames that another format holds in `range`.
pub fn open_within(
    format: &'static str,
    context: &mut Context,
    range: Range<u64>,
    extent: &Extent,
) -> Result<Stream> {
    open(Some(format), context, range, Some(extent))
}

fn open(
    format: Option<&'static str>,
    context: &mut Context,
    range: Range<u64>,
    extent: Option<&Extent>,
) -> Result<Stream> {
    let Context { input, warnings, leading_junk, .. } = context;
    let Some((start, mut pattern)) = sync::find(input, range.start, range.end)? else {
        return Err(match range.is_empty() {
            true => Error::no_samples(),
            false => Error::corrupt("there is no whole MPEG audio frame"),
        });
    };
    let bytes = input.read(start, PROBE_BYTES)?;
    let first_len = pattern.frame(bytes).map_or(0, |(_, len)| len).min(bytes.len());
    let summary = Summary::parse(&pattern.first, &bytes[..first_len]);
    let mut audio = bytes;
    // Tools that add a summary afterwards do not always copy the channel mode or the rate into it.
    if let Some(following) = summary.and_then(|_| Pattern::detect(&bytes[first_len..])) {
        (pattern, audio) = (following, &bytes[first_len..]);
    }
    let codec = Mpeg::new(audio)?;
    if summary.is_none() && *leading_junk >= SUSPICIOUS_JUNK && pattern.first.reaches_back(audio) {
        warnings.damaged(format_args!(
            "the audio starts midway, after {leading_junk} bytes that cannot be read"
        ));
    }
    let position = start + if summary.is_some() { first_len as u64 } else { 0 };
    let summary = summary.unwrap_or_default();

    let total = summary.packets.map(|packets| packets * u64::from(pattern.first.frames()));
    let (delay, stated_frames) = match (summary.gapless, context.tags.take_itunes_gapless()) {
        (Some((delay, padding)), _) => {
            (delay + DECODER_DELAY, total.and_then(|total| total.checked_sub(delay + padding)))
        }
        (None, Some((delay, length))) if pattern.first.layer == 3 => {
            (delay + DECODER_DELAY, Some(length).filter(|&length| length > 0))
        }
        _ => (0, total),
    };
    let demuxer = MpegDemuxer {
        walker: Walker { pattern, position, end: range.end },
        start,
        first_len: first_len as u64,
        summary,
        trim: Trim { delay, length: None },
        stated_frames,
        packets: 0,
        frame_bytes: 0,
        whole_packets: 0,
        kept_frames: 0,
        losses: None,
        is_known_cut: extent.is_some_and(|extent| extent.fit == Fit::CutShort),
        frame_ends: [None; 2],
        outer_rest: extent.filter(|extent| extent.fit == Fit::AsStated).map(|extent| extent.rest),
        rest: Rest::NONE,
    };
    Ok(Stream::new(format.unwrap_or(pattern.first.codec()), demuxer, Box::new(codec)))
}

impl MpegDemuxer {
    fn packet_frames(&self) -> u64 {
        self.walker.pattern.first.frames().into()
    }

    /// Near the stated end, decides whether the stream does end there. If frames run on past it,
    /// the count is stale and nothing is padding, unless the stated size ends there too: then
    /// they belong to a joined file.
    fn check_stated_end(&mut self, input: &mut Input) -> Result<()> {
        let Some(left) = self.stated_frames.map(|stated| stated.saturating_sub(self.kept_frames))
        else {
            return Ok(());
        };
        if self.trim.length.is_some() || left >= self.packet_frames() {
            return Ok(());
        }
        let stated_end = self.summary.bytes.map(|bytes| self.start + bytes);
        let stated_packets =
            self.summary.packets.map(|packets| packets.saturating_sub(self.packets));
        let mut ahead = self.walker;
        for count in 0..=stated_packets.unwrap_or(PADDED_PACKETS).min(2 * PADDED_PACKETS) {
            let is_stated_end = Some(count) == stated_packets && Some(ahead.position) == stated_end;
            if is_stated_end || !matches!(ahead.next(input)?, Found::Frame { .. }) {
                self.trim.length = Some(left);
                return Ok(());
            }
        }
        (self.stated_frames, self.summary.packets) = (None, None);
        Ok(())
    }

    /// How many MPEG frames a gap took away. They are not numbered, so this goes by the stated
    /// count where there is one, and by the size of the gap otherwise.
    fn packets_lost_in(&mut self, input: &mut Input, gap: u64) -> Result<u64> {
        if self.losses.is_none() {
            self.losses = Some(self.count_losses(input, gap)?);
        }
        let share = |packets: u64, bytes: u64| {
            (gap as f64 * packets as f64 / bytes.max(1) as f64).round() as u64
        };
        if let Some(Some((packets, bytes))) = &mut self.losses {
            let lost = share(*packets, *bytes).min(*packets);
            (*packets, *bytes) = (*packets - lost, bytes.saturating_sub(gap));
            return Ok(lost);
        }
        Ok(match self.whole_packets {
            0 => share(1, self.first_len),
            packets => share(packets, self.frame_bytes),
        })
    }

    fn count_losses(&self, input: &mut Input, first_gap: u64) -> Result<Option<(u64, u64)>> {
        let Some(stated) = self.summary.packets else { return Ok(None) };
        let (mut ahead, mut found, mut bytes) = (self.walker, self.packets, first_gap);
        loop {
            match ahead.next(input)? {
                Found::Frame { .. } => found += 1,
                Found::Gap { len, .. } => bytes += len,
                // Frames are missing at the end too, so the count says nothing about the gaps.
                Found::End(
                    Ending::WithinFrame | Ending::CutBy(_) | Ending::Tail(SUSPICIOUS_JUNK..),
                ) => {
                    return Ok(None);
                }
                Found::End(_) => break,
            }
        }
        // No frame is shorter than 24 bytes; beyond that, bytes were cut out as well.
        let is_credible = |&lost: &u64| lost <= found.max(bytes / 24);
        Ok(stated.checked_sub(found).filter(is_credible).map(|lost| (lost, bytes)))
    }

    fn finish(&mut self, context: &mut Context, ending: Ending) -> Result<()> {
        let Walker { position, end, .. } = self.walker;
        self.rest = match ending {
            Ending::Joined(next) | Ending::CutBy(next) => Rest::After(next),
            Ending::WithinFrame => self.outer_rest.unwrap_or(Rest::Within(position)),
            Ending::Tail(_) => self.outer_rest.unwrap_or(Rest::After(position)),
        };
        // Some encoders count the summary itself as a frame; those that state padding do not.
        let slack = u64::from(self.summary.gapless.is_none());
        let is_short = match self.summary.packets {
            Some(stated) => self.packets + slack < stated,
            None => self
                .stated_frames
                .is_some_and(|stated| self.kept_frames + self.packet_frames() < stated),
        };
        match (self.stated_frames, ending) {
            (Some(stated), _) if is_short => {
                let sample_rate = self.walker.pattern.first.sample_rate;
                context.warnings.shorter_than_stated(stated, self.kept_frames, sample_rate);
            }
            _ if self.is_known_cut => context.warnings.ends_abruptly(),
            (_, Ending::WithinFrame | Ending::CutBy(_)) => context.warnings.ends_abruptly(),
            (None, Ending::Tail(_)) => {
                if let [previous, Some(last)] = self.frame_ends
                    && rest::is_cut_by_zeros(&mut context.input, previous, last)?
                {
                    context.warnings.ends_abruptly();
                } else if self.outer_rest.is_some() {
                    context.warnings.unread(context.input.count_nonzero(position, end)?);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn give(&mut self, packet: Packet, packets: u64) -> Option<Packet> {
        let packet = self.trim.apply(packet);
        self.packets += packets;
        self.kept_frames += packet.kept();
        Some(packet)
    }
}

impl Demuxer for MpegDemuxer {
    fn next(&mut self, context: &mut Context, _codec: &mut dyn Codec) -> Result<Option<Packet>> {
        loop {
            self.check_stated_end(&mut context.input)?;
            let is_complete = self.trim.length.is_some()
                && self.packets >= self.summary.packets.unwrap_or(0)
                && (self.trim.length == Some(0) || self.summary.packets.is_some());
            let found = match self.walker.next(&mut context.input)? {
                Found::Frame { position, .. } if is_complete && self.summary.packets.is_some() => {
                    Found::End(Ending::Joined(position))
                }
                Found::Gap { len, is_blank } if is_complete => Found::End(Ending::Joined(
                    self.walker.position - if is_blank { 0 } else { len },
                )),
                found => found,
            };
            match found {
                Found::Frame { position, len } => {
                    self.whole_packets += 1;
                    self.frame_bytes += len;
                    self.frame_ends = [self.frame_ends[1], Some(position + len)];
                    return Ok(self.give(Packet::at(position, len, self.packet_frames()), 1));
                }
                Found::Gap { len, is_blank } => match self.packets_lost_in(&mut context.input, len)? {
                    0 if is_blank => {}
                    0 => context.warnings.damaged(format_args!(
                        "bytes that are not audio lie among the frames, first at {}; they are left out",
                        seconds(self.kept_frames, self.walker.pattern.first.sample_rate)
                    )),
                    lost => return Ok(self.give(Packet::lost(lost * self.packet_frames()), lost)),
                },
                Found::End(ending) => {
                    self.finish(context, ending)?;
                    return Ok(None);
                }
            }
        }
    }

    fn rest(&self) -> Rest {
        self.rest
    }
}
