//! Steps from one top-level box to the next, and finds where the file's boxes stop.

use super::{Atom, Fragments};
use crate::error::Result;
use crate::formats::rest;
use crate::input::Input;
use crate::tags::trailing;

impl Fragments {
    pub(super) fn next_top_level(&mut self, input: &mut Input) -> Result<bool> {
        let (start, size) = (self.next_box, input.size());
        if start >= size {
            return Ok(false);
        }
        let atom = Atom::at(input, start, u64::MAX)?.filter(Atom::has_printable_kind);
        let atom = match atom {
            Some(atom) if atom.end <= size => Some(atom),
            Some(atom) if &atom.kind == b"mdat" && atom.end == u64::MAX => Some(atom),
            _ if !self.are_expected() => {
                self.stop = atom.is_none_or(|atom| &atom.kind != b"mdat").then_some(start);
                None
            }
            _ => {
                self.next_box = trailing::skip_tags(input, start)?;
                if self.next_box > start {
                    self.stop = (self.next_box == size).then_some(size);
                    return Ok(true);
                }
                self.recover(input, start, atom)?
            }
        };
        self.next_box = atom.map_or(size, |atom| atom.end);
        if atom.is_some_and(|atom| atom.end == size) {
            self.stop = Some(size);
        }
        match atom {
            Some(atom) if &atom.kind == b"moof" => {
                (self.moof, self.position) = (Some(atom), atom.start)
            }
            Some(atom) if &atom.kind == b"mfra" => self.is_past_audio = true,
            Some(atom) if &atom.kind == b"ftyp" => {
                (self.stop, self.next_box) = (Some(atom.start), size)
            }
            _ => {}
        }
        Ok(true)
    }

    /// The next fragment of this file, after bytes at `start` that are no whole box.
    fn recover(
        &mut self,
        input: &mut Input,
        start: u64,
        cut: Option<Atom>,
    ) -> Result<Option<Atom>> {
        let found = Atom::search(input, start + 1, b"moof", b"mfhd")?;
        let header =
            rest::find_header(input, start, found.map_or(input.size(), |moof| moof.start))?;
        if found.is_some() && header.is_none() {
            (self.is_adrift, self.met_damage) = (true, true);
            return Ok(found);
        }
        let kind = cut.map(|atom| atom.kind);
        let has_ended = self.is_past_audio || header.is_some() || rest::is_boundary(input, start)?;
        if has_ended && !matches!(kind.as_ref(), Some(b"moof" | b"mdat")) {
            self.stop = Some(start);
            self.is_cut = !self.is_past_audio && rest::is_cut_by_zeros(input, None, start)?;
        } else {
            self.is_cut = kind != Some(*b"mfra");
        }
        Ok(None)
    }
}
