//! Walks a Vorbis setup header to the modes at its end, which tell each packet's length.
//!
//! On the way it checks the sizes and indices that the decoder would take on trust.

use symphonia::core::io::{BitReaderRtl, ReadBitsRtl};

/// The most entries and vector elements in all codebooks. libvorbis needs under a tenth of it.
const MAX_CODEBOOK_VALUES: u64 = 1 << 22;

struct Walker<'a> {
    bits: BitReaderRtl<'a>,
    channels: u32,
    codebooks: u32,
    codebook_values: u64,
}

pub struct Setup {
    /// For each mode, whether it uses the long block.
    pub long_modes: Vec<bool>,
    /// Whether this is mono, or stereo with one residue for both channels and at most one coupling.
    pub is_plain: bool,
}

impl Setup {
    /// `None` if the header is damaged.
    pub fn read(setup: &[u8], channels: usize) -> Option<Self> {
        let bits = BitReaderRtl::new(setup.strip_prefix(b"\x05vorbis")?);
        let mut walker =
            Walker { bits, channels: channels as u32, codebooks: 0, codebook_values: 0 };
        walker.codebooks = walker.list(8, Walker::codebook)?.len() as u32;
        walker.list(6, |time_transform| time_transform.skip(16))?;
        walker.list(6, Walker::floor)?;
        let residue_types = walker.list(6, Walker::residue)?;
        let couplings = walker.list(6, Walker::mapping)?;
        let long_modes = walker.list(6, |mode| {
            let is_long = mode.flag()?;
            mode.skip(40).map(|()| is_long)
        })?;
        let is_joint = residue_types.iter().all(|&kind| kind == 2)
            && couplings.iter().all(|&count| count <= 1);
        Some(Self { long_modes, is_plain: channels == 1 || (channels == 2 && is_joint) })
    }
}

/// The bits needed to store `value`.
pub fn width(value: u32) -> u32 {
    u32::BITS - value.leading_zeros()
}

impl Walker<'_> {
    fn read(&mut self, count: u32) -> Option<u32> {
        self.bits.read_bits_leq32(count).ok()
    }

    fn flag(&mut self) -> Option<bool> {
        Some(self.read(1)? == 1)
    }

    fn skip(&mut self, count: u32) -> Option<()> {
        self.bits.ignore_bits(count).ok()
    }

    /// Reads a count, which is stored less one, and then that many items.
    fn list<T>(&mut self, count_bits: u32, item: fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..=self.read(count_bits)?).map(|_| item(self)).collect()
    }

    fn codebook_index(&mut self) -> Option<()> {
        (self.read(8)? < self.codebooks).then_some(())
    }

    fn codebook(&mut self) -> Option<()> {
        let (sync, dimensions, entries) = (self.read(24)?, self.read(16)?, self.read(24)?);
        self.codebook_values += u64::from(entries) * u64::from(dimensions + 1);
        if sync != 0x56_4342 || dimensions == 0 || self.codebook_values > MAX_CODEBOOK_VALUES {
            return None;
        }
        if self.flag()? {
            let (mut length, mut entry) = (self.read(5)?, 0);
            while entry < entries {
                entry += self.read(width(entries - entry))?;
                length = Some(length + 1).filter(|&length| length <= 32)?;
            }
        } else if self.flag()? {
            for _ in 0..entries {
                let is_used = self.flag()?;
                self.skip(if is_used { 5 } else { 0 })?;
            }
        } else {
            self.skip(5 * entries)?;
        }
        let fits = |root: &u32| root.checked_pow(dimensions).is_some_and(|power| power <= entries);
        let values = match self.read(4)? {
            0 => return Some(()),
            1 => (1..).take_while(fits).count() as u32,
            2 => entries * dimensions,
            _ => return None,
        };
        self.skip(64)?;
        let value_bits = self.read(4)? + 1;
        self.skip(1 + values * value_bits)
    }

    fn floor(&mut self) -> Option<()> {
        if self.read(16)? == 0 {
            self.skip(54)?;
            return self.list(4, Self::codebook_index).map(drop);
        }
        let classes: Vec<u32> = (0..self.read(5)?).map(|_| self.read(4)).collect::<Option<_>>()?;
        let mut dimensions = Vec::new();
        for _ in 0..classes.iter().max().map_or(0, |max| max + 1) {
            dimensions.push(self.read(3)? + 1);
            let subclass_bits = self.read(2)?;
            if subclass_bits > 0 {
                self.codebook_index()?;
            }
            self.skip(8 << subclass_bits)?;
        }
        self.skip(2)?;
        let range_bits = self.read(4)?;
        self.skip(classes.iter().map(|&class| dimensions[class as usize] * range_bits).sum())
    }

    /// Gives its type.
    fn residue(&mut self) -> Option<u32> {
        let kind = self.read(16)?;
        self.skip(3 * 24)?;
        let classifications = self.read(6)? + 1;
        self.codebook_index()?;
        let mut books = 0;
        for _ in 0..classifications {
            books += self.read(3)?.count_ones();
            if self.flag()? {
                books += self.read(5)?.count_ones();
            }
        }
        (0..books).try_for_each(|_| self.codebook_index()).map(|()| kind)
    }

    /// Gives its number of couplings.
    fn mapping(&mut self) -> Option<u32> {
        self.skip(16)?;
        let submaps = if self.flag()? { self.read(4)? + 1 } else { 1 };
        let couplings = if self.flag()? { self.read(8)? + 1 } else { 0 };
        let multiplex = if submaps > 1 { 4 * self.channels } else { 0 };
        self.skip(couplings * 2 * width(self.channels - 1) + 2 + multiplex + 24 * submaps)?;
        Some(couplings)
    }
}
