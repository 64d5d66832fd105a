//! The boxes of an ISO base media file, read where they lie.

use crate::bytes::Bytes;
use crate::error::Result;
use crate::input::Input;

pub type Kind = [u8; 4];

#[derive(Clone, Copy)]
pub struct Atom {
    pub kind: Kind,
    pub start: u64,
    pub body: u64,
    /// As stated, but within the parent. At the top level it may lie past the end of the file.
    pub end: u64,
}

impl Atom {
    /// The box at `start`, if the bytes there can be one.
    pub fn at(input: &mut Input, start: u64, parent_end: u64) -> Result<Option<Self>> {
        let header: [u8; 16] = input.array(start)?;
        let mut fields = Bytes::new(&header);
        let (size, kind): (_, Kind) = (fields.u32(), fields.array());
        let (header_len, size) = match size {
            0 => (8, u64::MAX),
            1 => (16, fields.u64()),
            _ => (8, size.into()),
        };
        let body = start.saturating_add(header_len);
        let fits = size >= header_len && body <= parent_end.min(input.size());
        let end = start.saturating_add(size).min(parent_end);
        Ok((fits && kind != [0; 4]).then_some(Self { kind, start, body, end }))
    }

    /// The first box of this kind from `from` on whose first child is `child`. This finds a box
    /// that the sizes before it do not lead to.
    pub fn search(
        input: &mut Input,
        mut from: u64,
        kind: &Kind,
        child: &Kind,
    ) -> Result<Option<Self>> {
        while let Some(at) = input.find(from.saturating_add(4), input.size(), kind)? {
            if input.array(at + 8)? == *child
                && let Some(atom) = Self::at(input, at - 4, u64::MAX)?
            {
                return Ok(Some(atom));
            }
            from = at - 3;
        }
        Ok(None)
    }

    /// A kind starts with a letter, which tells it from a box's header that is one byte adrift.
    pub fn has_printable_kind(&self) -> bool {
        self.kind[0].is_ascii_alphabetic()
            && self.kind.iter().all(|byte| matches!(byte, b' '..=b'~'))
    }

    /// The same box, less the fields before its children.
    pub fn after(self, bytes: u64) -> Self {
        Self { body: (self.body + bytes).min(self.end), ..self }
    }

    /// Takes the first child off the body.
    pub fn next_child(&mut self, input: &mut Input) -> Result<Option<Self>> {
        let child = Self::at(input, self.body, self.end)?;
        self.body = child.map_or(self.body, |child| child.end);
        Ok(child)
    }

    /// The first descendant along a path of kinds.
    pub fn find(mut self, input: &mut Input, path: &[&Kind]) -> Result<Option<Self>> {
        let Some((&kind, rest)) = path.split_first() else { return Ok(Some(self)) };
        while let Some(child) = self.next_child(input)? {
            if child.kind == *kind {
                return child.find(input, rest);
            }
        }
        Ok(None)
    }

    pub fn len(&self) -> u64 {
        self.end - self.body
    }

    /// The start of the body, which is enough for any header.
    pub fn fields<'a>(&self, input: &'a mut Input) -> Result<Bytes<'a>> {
        Ok(Bytes::new(input.read(self.body, self.len().min(4096) as usize)?))
    }

    /// Like [`fields`](Self::fields), for a descendant. A missing one has none.
    pub fn fields_of<'a>(&self, input: &'a mut Input, path: &[&Kind]) -> Result<Bytes<'a>> {
        self.find(input, path)?.map_or(Ok(Bytes::new(&[])), |atom| atom.fields(input))
    }
}

/// A table that is read a little at a time, so that an index takes no memory however long it is.
#[derive(Clone, Default)]
pub struct Table {
    position: u64,
    /// The numbers that are not yet in `buffer`.
    left: u64,
    width: usize,
    buffer: Vec<u8>,
    used: usize,
}

impl Table {
    /// Up to `count` numbers of `width` bytes each, from the start of the body on.
    pub fn new(atom: Atom, count: u64, width: usize, input: &Input) -> Self {
        let room = atom.end.min(input.size()).saturating_sub(atom.body) / width as u64;
        Self { position: atom.body, left: count.min(room), width, ..Self::default() }
    }

    /// The usual kind: a version, a count of rows, and the rows. A missing table is empty.
    pub fn counted(
        atom: Option<Atom>,
        columns: u64,
        width: usize,
        input: &mut Input,
    ) -> Result<Self> {
        let Some(atom) = atom else { return Ok(Self::default()) };
        let rows = atom.fields(input)?.skip(4).u32();
        Ok(Self::new(atom.after(8), u64::from(rows) * columns, width, input))
    }

    pub fn next(&mut self, input: &mut Input) -> Result<Option<u64>> {
        if self.used == self.buffer.len() {
            let count = self.left.min(4096);
            if count == 0 {
                return Ok(None);
            }
            self.buffer.resize(count as usize * self.width, 0);
            input.peek_into(self.position, &mut self.buffer)?;
            self.position += self.buffer.len() as u64;
            (self.left, self.used) = (self.left - count, 0);
        }
        let bytes = &self.buffer[self.used..][..self.width];
        self.used += self.width;
        Ok(Some(bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))))
    }

    pub fn row<const COLUMNS: usize>(
        &mut self,
        input: &mut Input,
    ) -> Result<Option<[u64; COLUMNS]>> {
        let mut row = [0; COLUMNS];
        for cell in &mut row {
            let Some(number) = self.next(input)? else { return Ok(None) };
            *cell = number;
        }
        Ok(Some(row))
    }
}
