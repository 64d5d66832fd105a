//! The named, sized chunks that WAV, Wave64, AIFF and CAF files are made of.

use super::Context;
use super::registry::format_at;
use super::rest::is_boundary;
use crate::bytes::Bytes;
use crate::error::Result;
use crate::input::Input;
use crate::limits::MAX_LEADING_JUNK;
use crate::tags::trailing;

/// No file is this large, and sums of a few such sizes cannot overflow.
pub const BOUNDLESS: u64 = 1 << 60;

#[derive(Clone, Copy)]
pub struct Layout {
    pub big_endian: bool,
    pub id_bytes: usize,
    pub size_bytes: usize,
    pub size_counts_header: bool,
    pub alignment: u64,
}

#[derive(Clone, Copy)]
pub struct Chunk {
    pub id: [u8; 4],
    /// Of the body.
    pub start: u64,
    /// As stated, so it may reach past the end of the file.
    pub len: u64,
}

impl Chunk {
    pub fn end(&self) -> u64 {
        self.start + self.len
    }

    /// The first `most` bytes of the body, at most.
    pub fn head<'a>(&self, input: &'a mut Input, most: usize) -> Result<&'a [u8]> {
        input.read(self.start, self.len.min(most as u64) as usize)
    }
}

impl Layout {
    pub const fn iff(big_endian: bool) -> Self {
        Self { big_endian, id_bytes: 4, size_bytes: 4, size_counts_header: false, alignment: 2 }
    }

    /// The chunk at `position`, if what lies there has a name.
    pub fn chunk_at(&self, input: &mut Input, position: u64) -> Result<Option<Chunk>> {
        let header_bytes = self.id_bytes + self.size_bytes;
        let mut fields = Bytes::with_order(input.read(position, header_bytes)?, self.big_endian);
        let id: [u8; 4] = fields.array();
        fields.skip(self.id_bytes - 4);
        let size = if self.size_bytes == 4 { fields.u32().into() } else { fields.u64() };
        let counted = if self.size_counts_header { header_bytes as u64 } else { 0 };
        let len = size.saturating_sub(counted).min(BOUNDLESS);
        let is_named =
            self.id_bytes > 4 || id.iter().all(|byte| matches!(byte, b' '..=b'~' | 0xa9));
        Ok((is_named && !fields.overrun()).then_some(Chunk {
            id,
            start: position + header_bytes as u64,
            len,
        }))
    }

    /// The chunk at `position`, if all of it lies within the file.
    pub fn whole_chunk_at(&self, input: &mut Input, position: u64) -> Result<Option<Chunk>> {
        Ok(self.chunk_at(input, position)?.filter(|chunk| chunk.end() <= input.size()))
    }

    /// Where the next chunk starts. Some writers leave out the padding.
    pub fn after(&self, input: &mut Input, chunk: &Chunk) -> Result<u64> {
        let padded = chunk.start + chunk.len.next_multiple_of(self.alignment);
        let is_unpadded = padded > chunk.end()
            && input.array(chunk.end())? != [0]
            && (self.whole_chunk_at(input, chunk.end())?.is_some()
                || is_boundary(input, chunk.end())?);
        Ok(if is_unpadded { chunk.end() } else { padded })
    }

    /// Looks for a chunk by its name alone, for when a wrong size has broken the chain.
    pub fn search(&self, input: &mut Input, from: u64, id: &[u8; 4]) -> Result<Option<Chunk>> {
        match input.find(from, from + MAX_LEADING_JUNK, id)? {
            Some(position) => self.chunk_at(input, position),
            None => Ok(None),
        }
    }

    /// Visits the chunks from `position` on, and gives the position where they stop. `visit` may
    /// correct a chunk's length. A joined file or a tag, which may look like a chunk, stops the walk.
    pub fn walk(
        &self,
        context: &mut Context,
        mut position: u64,
        mut visit: impl FnMut(&mut Context, &mut Chunk) -> Result<()>,
    ) -> Result<u64> {
        while let Some(mut chunk) = self.chunk_at(&mut context.input, position)? {
            let is_file = matches!(
                &chunk.id,
                b"RIFF" | b"RIFX" | b"RF64" | b"BW64" | b"riff" | b"FORM" | b"caff"
            ) || format_at(&mut context.input, position)?.is_some();
            let is_audio = matches!(&chunk.id, b"data" | b"SSND");
            let is_zeros = chunk.id == [0; 4];
            let is_tag = trailing::end_of_tag_at(&mut context.input, position)?.is_some();
            if is_file || is_tag || is_zeros || (chunk.end() > context.input.size() && !is_audio) {
                break;
            }
            visit(context, &mut chunk)?;
            position = self.after(&mut context.input, &chunk)?;
        }
        Ok(position)
    }
}
