//! Matroska and WebM (RFC 9559).

mod block;
mod clusters;
mod ebml;
mod entry;
mod track;

use self::clusters::Clusters;
use self::ebml::{Element, id};
use self::entry::Entry;
use self::track::{NANOSECONDS, Track};
use super::rescale;
use crate::error::{Error, Result};
use crate::formats::{Context, Format, Stream};
use crate::input::Input;
use crate::tags::Tags;

const MAGIC: [u8; 4] = id::EBML.to_be_bytes();

pub const FORMAT: Format =
    Format { probe: |head| head.starts_with(&MAGIC), first_byte: MAGIC[0], open };

const DOC_TYPE: u32 = 0x4282;
const TICK: u32 = 0x2a_d7b1;
const TITLE: u32 = 0x7ba9;
const SEEK: u32 = 0x4dbb;
const SEEK_ID: u32 = 0x53ab;
const SEEK_POSITION: u32 = 0x53ac;
const TAG: u32 = 0x7373;
const TARGET_TRACK: [u32; 2] = [0x63c0, 0x63c5];
const TARGET_CHAPTER: [u32; 2] = [0x63c0, 0x63c4];
const SIMPLE_TAG: u32 = 0x67c8;
const TAG_NAME: u32 = 0x45a3;
const TAG_STRING: u32 = 0x4487;

fn open(context: &mut Context, start: u64) -> Result<Stream> {
    let input = &mut context.input;
    let damaged = || Error::corrupt("the Matroska header is damaged or cut short");
    let header = Element::at(input, start)?.ok_or_else(damaged)?;
    let format = if header.text(input, &[DOC_TYPE])? == "webm" { "webm" } else { "matroska" };
    let mut file = Element { id: 0, body: header.end, end: ebml::UNKNOWN };
    let segment = file.next_of(input, id::SEGMENT)?.ok_or_else(damaged)?;
    let tracks = top_level(input, segment, id::TRACKS)?.ok_or_else(damaged)?;
    let (entry, numbers) = Entry::choose(input, tracks)?;

    let mut tick = 1_000_000;
    if let Some(info) = top_level(input, segment, id::INFO)? {
        tick = info.unsigned(input, &[TICK])?.unwrap_or(tick);
        if let Some(title) = info.find(input, &[TITLE])? {
            context.tags.add_from("title", input, title.body, title.len())?;
        }
    }
    if let Some(list) = top_level(input, segment, id::TAGS)? {
        read_tags(input, list, entry.uid, &mut context.tags)?;
    }

    let clusters = Clusters::new(segment, entry.number, numbers);
    let first_block = clusters.clone().next(input)?.ok_or_else(Error::no_samples)?;
    let first =
        first_block.packets(input)?.unwrap_or_default().first().cloned().unwrap_or_default();
    let first_packet =
        [&entry.stripped, input.read_stated(first.start, first.end - first.start)?].concat();
    let codec = entry.codec(input, &first_packet)?;
    let signal = codec.signal();
    let delay = match codec.delay() {
        // The delay that is stated for Vorbis is its first packet, which gives no frames anyway.
        _ if signal.codec == "vorbis" => 0,
        0 => rescale(entry.delay, NANOSECONDS, signal.sample_rate.into()),
        own => own,
    };
    Ok(Stream::new(format, Track::new(clusters, entry.stripped, tick, delay), codec))
}

/// A child of the segment that comes before the audio, or that the seek head points to.
fn top_level(input: &mut Input, segment: Element, wanted: u32) -> Result<Option<Element>> {
    let mut children = Element { end: ebml::UNKNOWN, ..segment };
    let mut pointer = None;
    while let Some(mut child) = children.next_child(input)?.filter(|child| child.id != id::CLUSTER)
    {
        if child.id == wanted {
            return Ok(Some(child));
        }
        while child.id == id::SEEK_HEAD
            && let Some(seek) = child.next_of(input, SEEK)?
        {
            if seek.unsigned(input, &[SEEK_ID])? == Some(wanted.into()) {
                pointer = seek.unsigned(input, &[SEEK_POSITION])?;
            }
        }
    }
    let Some(offset) = pointer else { return Ok(None) };
    Ok(Element::at(input, segment.body.saturating_add(offset))?.filter(|found| found.id == wanted))
}

/// Reads the tags of the whole file, and those of our track.
fn read_tags(
    input: &mut Input,
    mut list: Element,
    uid: Option<u64>,
    tags: &mut Tags,
) -> Result<()> {
    while let Some(mut tag) = list.next_of(input, TAG)? {
        let track = tag.unsigned(input, &TARGET_TRACK)?.filter(|&track| track != 0);
        let is_ours =
            (track.is_none() || track == uid) && tag.find(input, &TARGET_CHAPTER)?.is_none();
        while let Some(simple) = tag.next_of(input, SIMPLE_TAG)?.filter(|_| is_ours) {
            let name = simple.text(input, &[TAG_NAME])?;
            if let Some(value) = simple.find(input, &[TAG_STRING])? {
                tags.add_from(&name, input, value.body, value.len())?;
            }
        }
    }
    Ok(())
}
