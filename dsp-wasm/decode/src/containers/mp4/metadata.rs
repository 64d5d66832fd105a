//! Tags, as iTunes, QuickTime and 3GPP each store them.

use super::boxes::{Atom, Kind};
use crate::error::Result;
use crate::input::Input;
use crate::limits::MAX_TAGS;
use crate::tags::{Tags, text};

const NAMES: &[(&Kind, &str)] = &[
    (b"\xa9nam", "title"),
    (b"\xa9ART", "artist"),
    (b"aART", "album_artist"),
    (b"\xa9alb", "album"),
    (b"\xa9day", "date"),
    (b"\xa9gen", "genre"),
    (b"\xa9cmt", "comment"),
    (b"\xa9des", "comment"),
    (b"desc", "description"),
    (b"\xa9wrt", "composer"),
    (b"\xa9too", "encoder"),
    (b"\xa9swr", "encoder"),
    (b"\xa9lyr", "lyrics"),
    (b"\xa9grp", "grouping"),
    (b"\xa9cpy", "copyright"),
    (b"cprt", "copyright"),
    (b"trkn", "track"),
    (b"disk", "disc"),
    (b"titl", "title"),
    (b"perf", "artist"),
    (b"auth", "author"),
    (b"albm", "album"),
    (b"dscp", "comment"),
];

fn name_of(kind: &Kind) -> Option<&'static str> {
    NAMES.iter().find(|entry| entry.0 == kind).map(|entry| entry.1)
}

pub fn read(input: &mut Input, moov: Atom, tags: &mut Tags) -> Result<()> {
    for path in [&[b"udta", b"meta"][..], &[b"meta"]] {
        if let Some(meta) = moov.find(input, path)? {
            // QuickTime leaves out the version.
            let has_version = meta.fields(input)?.u32() == 0;
            read_items(input, meta.after(if has_version { 4 } else { 0 }), tags)?;
        }
    }
    let Some(mut udta) = moov.find(input, &[b"udta"])? else { return Ok(()) };
    while let Some(item) = udta.next_child(input)? {
        if let Some(name) = name_of(&item.kind) {
            let value = item.after(if item.kind[0] == 0xa9 { 4 } else { 6 });
            tags.add_from(name, input, value.body, value.len())?;
        }
    }
    Ok(())
}

fn read_items(input: &mut Input, meta: Atom, tags: &mut Tags) -> Result<()> {
    let mut keys = Vec::new();
    if let Some(mut list) = meta.find(input, &[b"keys"])?.map(|keys| keys.after(8)) {
        while let Some(key) = list.next_child(input)?.filter(|_| keys.len() < MAX_TAGS) {
            keys.push(text(key.fields(input)?.rest()).replace("com.apple.quicktime.", ""));
        }
    }
    let Some(mut ilst) = meta.find(input, &[b"ilst"])? else { return Ok(()) };
    while let Some(item) = ilst.next_child(input)? {
        let key = keys.get((u32::from_be_bytes(item.kind) as usize).wrapping_sub(1));
        let name = match name_of(&item.kind).or(key.map(String::as_str)) {
            Some(name) => name.to_owned(),
            None => text(item.fields_of(input, &[b"name"])?.skip(4).rest()),
        };
        let Some(data) = item.find(input, &[b"data"])? else { continue };
        let mut fields = data.fields(input)?;
        const UTF8: u32 = 1;
        if fields.u32() == UTF8 {
            let value = data.after(8);
            tags.add_from(&name, input, value.body, value.len())?;
        } else if matches!(&item.kind, b"trkn" | b"disk") {
            match (fields.skip(6).u16(), fields.u16()) {
                (number, 0) => tags.add(&name, &number.to_string()),
                (number, total) => tags.add(&name, &format!("{number}/{total}")),
            }
        }
    }
    Ok(())
}
