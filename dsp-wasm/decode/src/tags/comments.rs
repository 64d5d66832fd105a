//! Vorbis comments, which Vorbis, Opus and FLAC share.

use super::{Tags, text};
use crate::bytes::Bytes;
use crate::limits::{MAX_TAG_BYTES, MAX_TAGS};

/// Reads what it can of a comment list. Values that share a name are joined.
pub fn read(list: &[u8], tags: &mut Tags) {
    let mut list = Bytes::little_endian(list);
    let vendor_len = list.u32() as usize;
    let count = list.skip(vendor_len).u32();
    let mut found: Vec<(String, String)> = Vec::new();
    for _ in 0..count.min(4 * MAX_TAGS as u32) {
        let len = list.u32() as usize;
        let comment = list.take(len);
        if list.overrun() {
            break;
        }
        let Some(equals) = memchr::memchr(b'=', comment).filter(|_| len <= MAX_TAG_BYTES) else {
            continue;
        };
        let (name, value) = (text(&comment[..equals]), text(&comment[equals + 1..]));
        match found.iter_mut().find(|entry| entry.0.eq_ignore_ascii_case(&name)) {
            Some(entry) => entry.1.extend(["; ", &value]),
            None => found.push((name, value)),
        }
    }
    found.iter().for_each(|(name, value)| tags.add(name, value));
}
