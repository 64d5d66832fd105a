//! Text tags, under one set of names whatever the format calls them.

pub mod comments;
pub mod genres;
pub mod id3v2;
pub mod trailing;

use crate::error::Result;
use crate::input::Input;
use crate::limits::{MAX_TAG_BYTES, MAX_TAGS};

/// Other spellings of the common names.
const ALIASES: &[(&str, &str)] = &[
    ("album artist", "album_artist"),
    ("albumartist", "album_artist"),
    ("comments", "comment"),
    ("date_released", "date"),
    ("description", "comment"),
    ("discnumber", "disc"),
    ("part_number", "track"),
    ("track number", "track"),
    ("tracknumber", "track"),
    ("year", "date"),
];

const PICTURES: &[&str] = &["coverart", "metadata_block_picture"];

#[derive(Default)]
pub struct Tags {
    entries: Vec<(String, String)>,
}

impl Tags {
    /// Adds a tag, unless an earlier one has the name.
    pub fn add(&mut self, name: &str, value: &str) {
        let name = common_name(name);
        let value = value.trim_matches(|c: char| c == '\0' || c.is_whitespace());
        let fits = name.len() + value.len() <= MAX_TAG_BYTES && self.entries.len() < MAX_TAGS;
        let is_text = !name.is_empty() && !value.is_empty() && !PICTURES.contains(&name.as_str());
        if fits && is_text && self.get(&name).is_none() {
            self.entries.push((name, value.to_owned()));
        }
    }

    /// Adds the text of unknown encoding that lies at `position`.
    pub fn add_from(
        &mut self,
        name: &str,
        input: &mut Input,
        position: u64,
        len: u64,
    ) -> Result<()> {
        if len <= MAX_TAG_BYTES as u64 {
            self.add(name, &text(input.read(position, len as usize)?));
        }
        Ok(())
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.entries.iter().find(|entry| entry.0 == name).map(|entry| entry.1.as_str())
    }

    pub fn take(&mut self) -> Vec<(String, String)> {
        std::mem::take(&mut self.entries)
    }

    /// Takes out the encoder delay and the true length, in frames, as iTunes states them. They
    /// describe one stream, so a part joined on later must not find them.
    pub fn take_itunes_gapless(&mut self) -> Option<(u64, u64)> {
        let index = self.entries.iter().position(|entry| entry.0 == "itunsmpb")?;
        let (_, value) = self.entries.remove(index);
        let field = |n| u64::from_str_radix(value.split_whitespace().nth(n)?, 16).ok();
        Some((field(1).filter(|&delay| delay < 1 << 16)?, field(3)?))
    }
}

fn common_name(name: &str) -> String {
    let name = name.trim().to_lowercase();
    ALIASES.iter().find(|alias| alias.0 == name).map_or(name, |alias| alias.1.to_owned())
}

/// Text up to its terminator: UTF-8 if it is valid as that, or else Latin-1.
pub fn text(bytes: &[u8]) -> String {
    let bytes = &bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())];
    match std::str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => bytes.iter().copied().map(char::from).collect(),
    }
}
