//! Ogg, with Vorbis, Opus or FLAC.

mod granules;
mod packets;
mod page;

use self::granules::Granules;
use self::packets::Packets;
use self::page::{MAGIC, Page, Pages};
use crate::codecs::flac::Flac;
use crate::codecs::vorbis::Vorbis;
use crate::codecs::{Codec, opus};
use crate::error::{Error, Result};
use crate::formats::{Context, Format, Stream};
use crate::tags::comments;

pub const FORMAT: Format = Format {
    probe: |head| head.starts_with(MAGIC) && head.get(5).is_some_and(|&flags| flags < 8),
    first_byte: MAGIC[0],
    open,
};

const MAX_STREAMS: usize = 1024;

/// Reads the headers that follow a stream's first packet.
type ReadHeaders = fn(&[u8], &mut Packets, &mut Context) -> Result<Box<dyn Codec>>;

const MAPPINGS: &[(&[u8], ReadHeaders)] =
    &[(b"\x01vorbis", read_vorbis), (b"OpusHead", read_opus), (b"\x7fFLAC", read_flac)];

const LACKING: &[(&[u8], &str)] = &[
    (b"Speex   ", "Speex"),
    (b"CELT    ", "CELT"),
    (b"PCM     ", "PCM in Ogg"),
    (b"fLaC", "FLAC in the Ogg mapping from before 2004"),
    (b"\x01audio", "audio in an OGM video"),
];

/// Video, subtitles and indexes.
const SOUNDLESS: &[&[u8]] = &[
    b"\x80theora",
    b"\x80daala",
    b"\x80kate",
    b"OVP80",
    b"BBCD",
    b"fishead",
    b"\x01video",
    b"\x01text",
];

fn open(context: &mut Context, start: u64) -> Result<Stream> {
    let input = &mut context.input;
    let mut pages = Pages::new(start);
    let mut serials = Vec::new();
    let mut chosen: Option<(Page, Vec<u8>, ReadHeaders)> = None;
    let (mut lacking, mut has_unknown) = (None, false);
    // The first pages of all streams come before any other.
    let ahead = loop {
        let page = match pages.next(input)? {
            Some(page) if page.is_first && !serials.contains(&page.serial) => page,
            other => break other,
        };
        if serials.len() == MAX_STREAMS {
            return Err(Error::over_limit("number of streams", MAX_STREAMS + 1, MAX_STREAMS));
        }
        serials.push(page.serial);
        let header = input.read_stated(page.body(), page.end() - page.body())?;
        if let Some(mapping) = MAPPINGS.iter().find(|entry| header.starts_with(entry.0)) {
            chosen.get_or_insert((page, header.to_vec(), mapping.1));
        } else if let Some(entry) = LACKING.iter().find(|entry| header.starts_with(entry.0)) {
            lacking.get_or_insert(entry.1);
        } else {
            has_unknown |= !SOUNDLESS.iter().any(|magic| header.starts_with(magic));
        }
    };
    let Some((first, header, read_headers)) = chosen else {
        return Err(match lacking {
            Some(name) => Error::unsupported(name),
            None if serials.is_empty() || pages.skipped > 0 || ahead.is_none() => {
                Error::corrupt("the start of the Ogg stream is missing or damaged")
            }
            None if has_unknown => Error::unsupported("an Ogg stream of an unknown codec"),
            None => Error::no_track(),
        });
    };
    if first.position > start && pages.skipped > 0 {
        context.warnings.damaged("the start of the file is damaged, and is left out");
    }
    serials.retain(|&serial| serial != first.serial);
    let mut packets = Packets::new(pages, &first, serials, ahead);
    let codec = read_headers(&header, &mut packets, context)?;
    Ok(Stream::new("ogg", Granules::new(packets, codec.delay()), codec))
}

fn read_vorbis(
    first: &[u8],
    packets: &mut Packets,
    context: &mut Context,
) -> Result<Box<dyn Codec>> {
    read_comments(b"\x03vorbis", packets, context)?;
    let setup = packets.take_if(&mut context.input, |_| true)?;
    let setup = setup.ok_or_else(|| Error::corrupt("the file ends within its Vorbis headers"))?;
    Ok(Box::new(Vorbis::new(first, &setup)?))
}

fn read_opus(first: &[u8], packets: &mut Packets, context: &mut Context) -> Result<Box<dyn Codec>> {
    read_comments(b"OpusTags", packets, context)?;
    opus::open(first)
}

fn read_flac(first: &[u8], packets: &mut Packets, context: &mut Context) -> Result<Box<dyn Codec>> {
    const MAPPING_BYTES: usize = 9;
    const COMMENTS: u8 = 4;
    let is_metadata = |packet: &[u8]| packet.len() >= 4 && packet[0] != 0xff;
    while let Some(block) = packets.take_if(&mut context.input, is_metadata)? {
        if block[0] & 0x7f == COMMENTS {
            comments::read(&block[4..], &mut context.tags);
        }
    }
    Ok(Box::new(Flac::from_metadata(first.get(MAPPING_BYTES..).unwrap_or_default())?))
}

fn read_comments(magic: &[u8], packets: &mut Packets, context: &mut Context) -> Result<()> {
    if let Some(packet) = packets.take_if(&mut context.input, |packet| packet.starts_with(magic))? {
        comments::read(&packet[magic.len()..], &mut context.tags);
    }
    Ok(())
}
