//! Tags that are added to the end of a file, and so also turn up between joined files:
//! ID3v1, APE, Lyrics3 and appended ID3v2.

use super::{Tags, genres, id3v2, text};
use crate::bytes::Bytes;
use crate::error::Result;
use crate::input::Input;
use crate::limits::{MAX_TAG_BYTES, MAX_TAGS};

const ID3V1_BYTES: u64 = 128;
const ID3V1_EXTENSION_BYTES: u64 = 227;
const APE_MAGIC: &[u8] = b"APETAGEX";
const APE_HEADER_BYTES: u64 = 32;
/// How far the end of a Lyrics3 tag between joined files is looked for.
const MAX_LYRICS_BYTES: u64 = 16 << 10;
/// More tags than this in a row is no longer the work of a tagger.
const MAX_STACKED: usize = 16;

/// Reads the tags at the end of `floor..end`, and gives the position where they begin.
pub fn read(input: &mut Input, floor: u64, mut end: u64, tags: &mut Tags) -> Result<u64> {
    let mut id3v1 = None;
    for _ in 0..MAX_STACKED {
        let mut tail = [0; ID3V1_BYTES as usize];
        let present = end.saturating_sub(floor).min(ID3V1_BYTES);
        input.peek_into(end - present, &mut tail[(ID3V1_BYTES - present) as usize..])?;
        let start_of = |len: u64| end.checked_sub(len).filter(|&start| start >= floor && len > 0);
        let start = if let Some(ape) = Ape::parse(&tail[96..]) {
            if let Some(items) = start_of(ape.len) {
                ape.read_items(input, items, tags)?;
            }
            start_of(ape.len + if ape.has_header { APE_HEADER_BYTES } else { 0 })
        } else if tail[118..].starts_with(b"3DI") {
            match start_of(id3v2::syncsafe(&tail[124..]) + 20) {
                Some(start) => id3v2::read(input, start, tags)?.map(|_| start),
                None => None,
            }
        } else if tail.ends_with(b"LYRICS200") {
            text(&tail[113..119]).parse().ok().and_then(|len: u64| start_of(len + 15))
        } else if tail.starts_with(b"TAG") {
            id3v1.get_or_insert(tail);
            match start_of(ID3V1_BYTES + ID3V1_EXTENSION_BYTES) {
                Some(start) if &input.peek(start)? == b"TAG+" => Some(start),
                _ => start_of(ID3V1_BYTES),
            }
        } else {
            None
        };
        match start {
            Some(start) => end = start,
            None => break,
        }
    }
    // Last, because its fields are cut to 30 bytes and the other tags' are not.
    if let Some(tag) = id3v1 {
        read_id3v1(&tag, tags);
    }
    Ok(end)
}

/// The end of the tag of any kind that starts at `position`, if one does.
pub fn end_of_tag_at(input: &mut Input, position: u64) -> Result<Option<u64>> {
    let head: [u8; 32] = input.array(position)?;
    let len = if let Some(ape) = Ape::parse(&head) {
        Some(APE_HEADER_BYTES + if ape.is_header { ape.len } else { 0 })
    } else if head.starts_with(b"TAG+") {
        Some(ID3V1_EXTENSION_BYTES)
    } else if head.starts_with(b"TAG") {
        Some(ID3V1_BYTES)
    } else if head.starts_with(b"LYRICSBEGIN") {
        input.find(position, position + MAX_LYRICS_BYTES, b"LYRICS200")?.map(|at| at + 9 - position)
    } else {
        id3v2::len(&head)
    };
    Ok(len.map(|len| position + len).filter(|&end| end <= input.size()))
}

/// Whether `bytes` start as a tag of some kind does.
pub fn looks_like_tag(bytes: &[u8]) -> bool {
    [b"TAG", b"ID3", APE_MAGIC, b"LYRICSBEGIN"].iter().any(|magic| bytes.starts_with(magic))
}

/// The first position from `position` on that is not within a tag.
pub fn skip_tags(input: &mut Input, mut position: u64) -> Result<u64> {
    while let Some(end) = end_of_tag_at(input, position)? {
        position = end;
    }
    Ok(position)
}

fn read_id3v1(tag: &[u8; 128], tags: &mut Tags) {
    let fields = [
        ("title", 3..33),
        ("artist", 33..63),
        ("album", 63..93),
        ("date", 93..97),
        ("comment", 97..127),
    ];
    for (name, range) in fields {
        tags.add(name, &text(&tag[range]));
    }
    if tag[125] == 0 && tag[126] != 0 {
        tags.add("track", &tag[126].to_string());
    }
    // 0 is Blues, but far more often a field that was left blank.
    if let Some(genre) = genres::name(tag[127]).filter(|_| tag[127] > 0) {
        tags.add("genre", genre);
    }
}

/// The header or footer of an APE tag.
struct Ape {
    /// Of the items and the footer.
    len: u64,
    items: u32,
    has_header: bool,
    is_header: bool,
}

impl Ape {
    fn parse(bytes: &[u8]) -> Option<Self> {
        let mut fields = Bytes::little_endian(bytes.strip_prefix(APE_MAGIC)?);
        let (len, items, flags) = (fields.skip(4).u32().into(), fields.u32(), fields.u32());
        Some(Self { len, items, has_header: flags >> 31 == 1, is_header: flags >> 29 & 1 == 1 })
    }

    fn read_items(&self, input: &mut Input, mut position: u64, tags: &mut Tags) -> Result<()> {
        let end = position + self.len;
        for _ in 0..self.items.min(MAX_TAGS as u32) {
            let mut item = Bytes::little_endian(input.read(position, 8 + 256)?);
            let (len, flags) = (u64::from(item.u32()), item.u32());
            let Some(name_len) = memchr::memchr(0, item.rest()) else { break };
            let name = text(item.rest());
            position += 8 + name_len as u64 + 1;
            if position + len > end {
                break;
            }
            if flags & 6 == 0 && len <= MAX_TAG_BYTES as u64 {
                tags.add_from(&name, input, position, len)?;
            }
            position += len;
        }
        Ok(())
    }
}
