//! ADTS: bare AAC packets, each behind a small header. It states no delay and no times.

use super::rescale;
use crate::bits::Bits;
use crate::codecs::{Codec, aac};
use crate::error::{Error, Result};
use crate::formats::{Context, Demuxer, Format, Packet, Rest, Stream, rest};
use crate::input::Input;
use crate::tags::trailing;

pub const FORMAT: Format = Format { probe, first_byte: 0xff, open };

const HEADER_BYTES: usize = 7;
/// This many headers in a row are no accident. The longest such run fits in what a probe is shown.
const RUN: usize = 3;
const MAX_FRAME_BYTES: usize = 8191;
const FRAMES: u64 = aac::FRAMES as u64;

#[derive(Clone, Copy, PartialEq, Eq)]
struct Setup {
    object_type: u32,
    sample_rate: u32,
    configuration: u32,
}

impl Setup {
    fn open(self, first_packet: &[u8]) -> Result<Box<dyn Codec>> {
        aac::open_bare(self.object_type, self.sample_rate, self.configuration, first_packet)
    }
}

#[derive(Clone, Copy)]
struct Header {
    setup: Setup,
    /// With its checksum, if it has one.
    len: u64,
    frame_len: u64,
    packets: u32,
}

impl Header {
    fn parse(bytes: &[u8]) -> Option<Self> {
        let [0xff, second, ..] = *bytes.first_chunk::<HEADER_BYTES>()? else { return None };
        let mut bits = Bits::new(&bytes[2..]);
        let object_type = bits.read(2) + 1;
        let sample_rate = *aac::SAMPLE_RATES.get(bits.read(4) as usize)?;
        let setup = Setup { object_type, sample_rate, configuration: bits.skip(1).read(3) };
        let len = HEADER_BYTES as u64 + if second & 1 == 0 { 2 } else { 0 };
        let (frame_len, packets) = (bits.skip(4).read(13).into(), bits.skip(11).read(2) + 1);
        (second & 0xf6 == 0xf0 && frame_len > len).then_some(Self {
            setup,
            len,
            frame_len,
            packets,
        })
    }

    fn at(input: &mut Input, position: u64) -> Result<Option<Self>> {
        Ok(Self::parse(input.read(position, HEADER_BYTES)?))
    }
}

fn probe(mut bytes: &[u8]) -> bool {
    let Some(first) = Header::parse(bytes) else { return false };
    for seen in 0..RUN {
        let Some(header) = Header::parse(bytes).filter(|header| header.setup == first.setup) else {
            return bytes.is_empty() || (seen > 1 && bytes.len() < HEADER_BYTES);
        };
        match bytes.get(header.frame_len as usize..) {
            Some(rest) => bytes = rest,
            None => return seen > 0,
        }
    }
    true
}

fn open(context: &mut Context, start: u64) -> Result<Stream> {
    let first = Header::at(&mut context.input, start)?.ok_or_else(Error::no_samples)?;
    if first.packets > 1 {
        return Err(Error::unsupported("ADTS with several packets to a frame"));
    }
    let packet = context.input.read_stated(start + first.len, first.frame_len - first.len)?;
    let codec = first.setup.open(packet)?;
    let end = context.content_end()?;
    let demuxer = Adts {
        setup: first.setup,
        position: start,
        end,
        bytes: 0,
        packets: 0,
        frame_ends: [None; 2],
        rest: Rest::NONE,
    };
    Ok(Stream::new("adts", demuxer, codec))
}

struct Adts {
    setup: Setup,
    position: u64,
    end: u64,
    /// Of the frames so far, whose mean length tells how many a damaged stretch held.
    bytes: u64,
    packets: u64,
    /// Where the last two frames end.
    frame_ends: [Option<u64>; 2],
    rest: Rest,
}

impl Adts {
    /// The first run of headers that starts in `from..to`.
    fn find_run(&self, input: &mut Input, mut from: u64, to: u64) -> Result<Option<u64>> {
        while let Some(at) = input.find(from, to, &[0xff])? {
            if probe(
                input.read(at, (self.end - at).min((RUN * MAX_FRAME_BYTES + 1) as u64) as usize)?,
            ) {
                return Ok(Some(at));
            }
            from = at + 1;
        }
        Ok(None)
    }

    /// Whether a frame's length leads on to another frame, or at least passes over none.
    fn is_believable(&self, input: &mut Input, header: &Header) -> Result<bool> {
        let end = self.position + header.frame_len;
        Ok(header.setup == self.setup
            && header.packets == 1
            && end <= self.end
            && (Header::at(input, end)?.is_some()
                || self.find_run(input, self.position + 1, end)?.is_none()))
    }
}

impl Demuxer for Adts {
    fn next(&mut self, context: &mut Context, _codec: &mut dyn Codec) -> Result<Option<Packet>> {
        let input = &mut context.input;
        let mut header = Header::at(input, self.position)?;
        if header.is_none() {
            // Joined files and the segments of a broadcast have tags between their frames.
            self.position = trailing::skip_tags(input, self.position)?;
            header = Header::at(input, self.position)?;
        }
        let start = self.position;
        if start >= self.end {
            return Ok(None);
        }
        if let Some(header) = header
            && self.is_believable(input, &header)?
        {
            self.position += header.frame_len;
            self.frame_ends = [self.frame_ends[1], Some(self.position)];
            (self.bytes, self.packets) = (self.bytes + header.frame_len, self.packets + 1);
            return Ok(Some(Packet::at(start + header.len, header.frame_len - header.len, FRAMES)));
        }
        let is_new = header.is_some_and(|header| header.setup != self.setup);
        let is_joined =
            header.is_none() && input.array(start)? != [0] && rest::is_boundary(input, start)?;
        self.rest = Rest::After(start);
        if is_joined {
            return Ok(None);
        }
        let Some(run) = self.find_run(input, start + u64::from(!is_new), self.end)? else {
            if input.array(start)? == [0xff] {
                self.rest = Rest::Within(start);
                context.warnings.ends_abruptly();
            } else if let [previous, Some(last)] = self.frame_ends
                && rest::is_cut_by_zeros(input, previous, last)?
            {
                context.warnings.ends_abruptly();
            }
            return Ok(None);
        };
        if run == start || rest::find_header(input, start, run)?.is_some() {
            return Ok(None);
        }
        self.rest = Rest::NONE;
        self.position = run;
        let packets = rescale(run - start, self.bytes.max(1), self.packets);
        Ok(Some(Packet::lost(packets * FRAMES)))
    }

    fn rest(&self) -> Rest {
        self.rest
    }
}
