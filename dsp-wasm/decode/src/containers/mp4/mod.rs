//! MP4 and its relatives: M4A, QuickTime and 3GP, whole or in fragments.

mod boxes;
mod description;
mod edits;
mod fragments;
mod index;
mod metadata;
mod samples;
mod track;

use self::boxes::Atom;
use self::description::Described;
use self::edits::Edits;
use self::fragments::Fragments;
use self::index::Index;
use self::samples::Samples;
use self::track::Track;
use super::{MEASURED_BYTES, rescale};
use crate::bytes::Bytes;
use crate::error::{Code, Error, Result};
use crate::formats::{Context, Format, Stream};
use crate::input::Input;

pub const FORMAT: Format = Format { probe, first_byte: 0, open };

fn probe(head: &[u8]) -> bool {
    let mut fields = Bytes::new(head);
    let (size, kind) = (fields.u32(), fields.array());
    match &kind {
        b"ftyp" | b"styp" | b"sidx" => (8..1 << 16).contains(&size),
        b"moof" => &fields.skip(4).array() == b"mfhd",
        // Old QuickTime files do not start with their type.
        b"moov" => matches!(&fields.skip(4).array(), b"mvhd" | b"cmov" | b"prfl"),
        b"wide" => size == 8,
        b"free" | b"skip" | b"pnot" => head.get(size as usize..).is_some_and(|rest| {
            matches!(rest.get(4..8), Some(b"mdat" | b"moov" | b"wide" | b"ftyp"))
        }),
        b"mdat" => !head[..4].iter().all(u8::is_ascii_graphic),
        _ => false,
    }
}

fn open(context: &mut Context, origin: u64) -> Result<Stream> {
    let input = &mut context.input;
    let moov = find_movie(input, origin)?;
    let trak = find_sound(input, moov)?;
    metadata::read(input, moov, &mut context.tags)?;
    let damaged = || Error::corrupt("the MP4's index is damaged or cut short");
    let stbl = trak.find(input, &[b"mdia", b"minf", b"stbl"])?.ok_or_else(damaged)?;
    let stsd = stbl.find(input, &[b"stsd"])?.ok_or_else(damaged)?;
    let id = after_dates(trak.fields_of(input, &[b"tkhd"])?);
    let movie_scale = after_dates(moov.fields_of(input, &[b"mvhd"])?).max(1).into();
    let timescale = after_dates(trak.fields_of(input, &[b"mdia", b"mdhd"])?).into();
    if timescale == 0 {
        return Err(damaged());
    }

    let unit = match description::read(input, stsd, 1, timescale)? {
        Described::Codec(codec) => codec.unit(),
        Described::Mpeg => None,
    };
    let mut index = Index::new(input, stbl, origin)?;
    index.join_units(input, unit)?;
    let fragments = Fragments::new(input, moov, origin, id, unit)?;
    let is_fragmented = fragments.are_expected();
    let all = Samples::new(index, fragments, input.size());
    let mut samples = all.clone();
    let Some(first) = samples.next(input)? else {
        let is_damaged = samples.index.left > 0 || moov.end > input.size();
        return Err(if is_damaged { damaged() } else { Error::no_samples() });
    };
    if first.sample.position >= input.size() {
        return Err(Error::no_audio("the file ends before the samples that its index lists"));
    }
    let codec = description::read(input, stsd, first.sample.description, timescale)?
        .with_first_packet(input.read(first.sample.position, MEASURED_BYTES)?)?;

    let rate = codec.signal().sample_rate.into();
    let mut edits = Edits::read(input, trak, movie_scale, timescale, rate)?;
    let is_padded = matches!(codec.signal().codec, "aac" | "mp3");
    let itunes = context.tags.take_itunes_gapless().filter(|_| is_padded);
    // Adding up fragments takes a walk through the whole file, so it is done only when needed.
    let total = match edits.end().is_some() || itunes.is_some() {
        true => rescale(all.duration(input)?, timescale, rate),
        false => u64::MAX,
    };
    if is_fragmented {
        edits.admit_fragments(total);
    }
    edits.reconcile(total, codec.delay(), itunes);
    Ok(Stream::new("mp4", Track::new(samples, first, stsd, timescale, edits), codec))
}

/// The number that follows the version and two dates in a movie, track or media header.
fn after_dates(mut fields: Bytes) -> u32 {
    let date_bytes = if fields.u8() == 1 { 8 } else { 4 };
    fields.skip(3 + 2 * date_bytes).u32()
}

fn find_movie(input: &mut Input, origin: u64) -> Result<Atom> {
    let file = Atom { kind: [0; 4], start: origin, body: origin, end: u64::MAX };
    let found = match file.find(input, &[b"moov"])? {
        None => Atom::search(input, origin, b"moov", b"mvhd")?,
        found => found,
    };
    if let Some(moov) = found {
        return Ok(moov);
    }
    let brand = file.fields_of(input, &[b"ftyp"])?.array();
    Err(if matches!(&brand, b"heic" | b"heix" | b"mif1" | b"avif") {
        let message = "this is a HEIF or AVIF image, not audio; leave it out of the input";
        Error::new(Code::NotAudio, message)
    } else if file.find(input, &[b"moof"])?.is_some() {
        let message = "this is a segment of a streamed MP4 and has no index (moov box); put its \
                       initialisation segment in front of it";
        Error::new(Code::Corrupt, message)
    } else {
        Error::corrupt(
            "the MP4 has no index (moov box), so its recording or download did not finish",
        )
    })
}

/// The first sound track that is enabled, or else the first.
fn find_sound(input: &mut Input, moov: Atom) -> Result<Atom> {
    let (mut children, mut first, mut has_tracks) = (moov, None, false);
    while let Some(child) = children.next_child(input)? {
        if &child.kind == b"cmov" {
            return Err(Error::unsupported("a QuickTime file with a compressed index"));
        }
        if &child.kind != b"trak" {
            continue;
        }
        let handler = child.fields_of(input, &[b"mdia", b"hdlr"])?.skip(8).array();
        has_tracks |= handler != [0; 4];
        if &handler == b"soun" {
            if child.fields_of(input, &[b"tkhd"])?.u32() & 1 != 0 {
                return Ok(child);
            }
            first.get_or_insert(child);
        }
    }
    first.ok_or_else(|| match moov.end <= input.size() && has_tracks {
        true => Error::no_track(),
        false => Error::corrupt("the MP4's index is damaged or cut short"),
    })
}
