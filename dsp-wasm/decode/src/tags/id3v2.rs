//! ID3 versions 2.2 to 2.4.

use std::ops::Range;

use super::{Tags, genres, text};
use crate::bytes::Bytes;
use crate::error::Result;
use crate::input::Input;
use crate::limits::MAX_TAG_BYTES;

const HEADER_BYTES: u64 = 10;

/// A common name and its frame identifiers. The empty name means that the frame gives its own.
const FRAMES: &[(&str, &[&str])] = &[
    ("title", &["TIT2", "TT2"]),
    ("artist", &["TPE1", "TP1"]),
    ("album", &["TALB", "TAL"]),
    ("album_artist", &["TPE2", "TP2"]),
    ("composer", &["TCOM", "TCM"]),
    ("genre", &["TCON", "TCO"]),
    ("date", &["TDRC", "TYER", "TYE"]),
    ("track", &["TRCK", "TRK"]),
    ("disc", &["TPOS", "TPA"]),
    ("copyright", &["TCOP", "TCR"]),
    ("publisher", &["TPUB", "TPB"]),
    ("language", &["TLAN", "TLA"]),
    ("encoder", &["TSSE", "TSS"]),
    ("isrc", &["TSRC", "TRC"]),
    ("bpm", &["TBPM", "TBP"]),
    ("comment", &["COMM", "COM"]),
    ("lyrics", &["USLT", "ULT"]),
    ("", &["TXXX", "TXX"]),
];

/// The whole length of the tag that starts with `header`, if one does.
pub fn len(header: &[u8]) -> Option<u64> {
    let [b'I', b'D', b'3', 2..=4, 0..=0xfe, flags, size @ ..] = header.first_chunk::<10>()? else {
        return None;
    };
    let footer = if flags & 0x10 != 0 { HEADER_BYTES } else { 0 };
    size.is_ascii().then(|| HEADER_BYTES + syncsafe(size) + footer)
}

/// A number stored seven bits to a byte.
pub fn syncsafe(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |value, byte| value << 7 | u64::from(byte & 0x7f))
}

/// Reads the tag at `start`, if there is one, and gives the end that it states.
pub fn read(input: &mut Input, start: u64, tags: &mut Tags) -> Result<Option<u64>> {
    Ok(read_frames(input, start, tags)?.map(|padding| padding.end))
}

/// Like [`read`], but gives the span from the end of the frames to the stated end of the tag.
/// Pictures and other binary frames are stepped over unread.
pub fn read_frames(input: &mut Input, start: u64, tags: &mut Tags) -> Result<Option<Range<u64>>> {
    let header: [u8; 10] = input.array(start)?;
    let Some(end) = len(&header).map(|len| start + len) else { return Ok(None) };
    let (version, flags) = (header[3], header[5]);
    let unsynchronised = flags & 0x80 != 0;
    let mut position = start + HEADER_BYTES;
    if flags & 0x40 != 0 {
        let size: [u8; 4] = input.array(position)?;
        position +=
            if version == 4 { syncsafe(&size) } else { 4 + u64::from(u32::from_be_bytes(size)) };
    }
    while position + HEADER_BYTES <= end {
        let header: [u8; 10] = input.array(position)?;
        let (id, size, flags) = match version {
            2 => (&header[..3], u64::from(Bytes::new(&header[2..]).u32() & 0xff_ffff), 0),
            // Some writers of version 4 kept the plain sizes of version 3.
            4 if header[4..8].is_ascii() => (&header[..4], syncsafe(&header[4..8]), header[9]),
            _ => (&header[..4], u64::from(Bytes::new(&header[4..]).u32()), header[9]),
        };
        let body_start = position + if version == 2 { 6 } else { HEADER_BYTES };
        if !id.iter().all(u8::is_ascii_alphanumeric) || body_start + size > end {
            break;
        }
        position = body_start;
        let name = FRAMES.iter().find(|frame| frame.1.iter().any(|known| known.as_bytes() == id));
        let is_plain = flags & if version == 4 { 0x4c } else { 0xe0 } == 0;
        if let Some((name, _)) = name.filter(|_| is_plain && size <= MAX_TAG_BYTES as u64) {
            let mut body = input.read(position, size as usize)?.to_vec();
            if unsynchronised || (version == 4 && flags & 2 != 0) {
                let mut previous = 0;
                body.retain(|&byte| std::mem::replace(&mut previous, byte) != 0xff || byte != 0);
            }
            let length_field = if version == 4 && flags & 1 != 0 { 4 } else { 0 };
            read_frame(name, Bytes::new(&body).skip(length_field), tags);
        }
        position += size;
    }
    Ok(Some(position.min(end)..end))
}

fn read_frame(name: &str, body: &mut Bytes, tags: &mut Tags) {
    let encoding = body.u8();
    let has_language = matches!(name, "comment" | "lyrics");
    let mut values = strings(encoding, body.skip(if has_language { 3 } else { 0 }).rest());
    let is_described = (has_language || name.is_empty()) && !values.is_empty();
    let description = if is_described { values.remove(0) } else { String::new() };
    values.retain(|value| !value.is_empty());
    if name == "genre" {
        values.iter_mut().for_each(|value| *value = genres::spell_out(value).to_owned());
    }
    let keeps_name = description.is_empty() || name == "lyrics";
    tags.add(if keeps_name { name } else { &description }, &values.join("; "));
}

/// The terminated strings of a frame.
fn strings(encoding: u8, bytes: &[u8]) -> Vec<String> {
    if !matches!(encoding, 1 | 2) {
        return bytes.split(|&byte| byte == 0).map(text).collect();
    }
    let mut big_endian = encoding == 2;
    let decode = |mut units: &[[u8; 2]]| {
        if let [mark @ ([0xfe, 0xff] | [0xff, 0xfe]), rest @ ..] = units {
            (big_endian, units) = (mark[0] == 0xfe, rest);
        }
        let units = units.iter().map(|unit| Bytes::with_order(unit, big_endian).u16());
        String::from_utf16_lossy(&units.collect::<Vec<_>>())
    };
    bytes.as_chunks::<2>().0.split(|unit| *unit == [0, 0]).map(decode).collect()
}
