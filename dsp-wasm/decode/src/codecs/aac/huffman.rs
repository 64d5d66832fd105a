//! Reads Huffman-coded scale factors and spectral lines.

use std::sync::LazyLock;

use super::codes::{self, Code};
use crate::bits::Bits;

/// Words up to this length are found with one look-up.
const QUICK_BITS: u32 = 10;
const ESCAPE_BOOK: u8 = 11;
const ESCAPE: i8 = 16;
/// The largest quantised magnitude, with room for four pulses on top.
const MAX_MAGNITUDE: usize = 8191 + 4 * 15;

pub static TABLES: LazyLock<Tables> = LazyLock::new(Tables::new);

#[derive(Clone, Copy, Default)]
struct Word {
    values: [i8; 4],
    len: u8,
}

struct Book {
    /// By the next bits. A length of 0 stands for a longer word.
    quick: Box<[Word; 1 << QUICK_BITS]>,
    /// The longer words in order, each with its bits at the top of a `u32`.
    long: Vec<(u32, Word)>,
}

impl Book {
    fn new(code: &Code, values: impl Fn(u16) -> [i8; 4]) -> Self {
        let mut book = Self { quick: Box::new([Word::default(); _]), long: Vec::new() };
        let lens = (1..).zip(code.counts).flat_map(|(len, &count)| (0..count).map(move |_| len));
        let mut start = 0u32;
        for (len, &symbol) in lens.zip(code.symbols) {
            let word = Word { values: values(symbol), len: len as u8 };
            if len <= QUICK_BITS {
                let first = (start >> (32 - QUICK_BITS)) as usize;
                book.quick[first..][..1 << (QUICK_BITS - len)].fill(word);
            } else {
                book.long.push((start, word));
            }
            start = start.wrapping_add(1 << (32 - len));
        }
        book
    }

    /// The word at the top of `bits`. The codes are complete, so there always is one.
    #[inline(always)]
    fn find(&self, bits: u64) -> Word {
        let word = self.quick[(bits >> (64 - QUICK_BITS)) as usize];
        if word.len > 0 {
            return word;
        }
        self.long[self.long.partition_point(|entry| entry.0 <= (bits >> 32) as u32) - 1].1
    }
}

pub struct Tables {
    scale_factors: Book,
    spectrum: Vec<Book>,
    /// Each magnitude to the power of 4/3.
    powers: Vec<f32>,
}

impl Tables {
    fn new() -> Self {
        // A symbol's digits are its values: how many, in what base, and less what.
        let spectrum = (1..).zip(&codes::SPECTRUM).map(|(number, code)| {
            let (digits, base, bias): (u32, u16, i8) = match number {
                1 | 2 => (4, 3, 1),
                3 | 4 => (4, 3, 0),
                5 | 6 => (2, 9, 4),
                7 | 8 => (2, 8, 0),
                9 | 10 => (2, 13, 0),
                _ => (2, 17, 0),
            };
            Book::new(code, |symbol| {
                let digit = |n| (symbol / base.pow(digits.saturating_sub(n)) % base) as i8 - bias;
                [1, 2, 3, 4].map(digit)
            })
        });
        Self {
            scale_factors: Book::new(&codes::SCALE_FACTORS, |symbol| [symbol as i8 - 60; 4]),
            spectrum: spectrum.collect(),
            powers: (0..=MAX_MAGNITUDE).map(|n| (n as f64 * (n as f64).cbrt()) as f32).collect(),
        }
    }

    /// The step from one band's scale factor to the next.
    pub fn scale_step(&self, bits: &mut Bits) -> i32 {
        let word = self.scale_factors.find(bits.peek_word());
        bits.skip(word.len.into());
        word.values[0].into()
    }

    /// Reads a band's quantised lines with one of the codebooks 1 to 11.
    pub fn read_band(&self, number: u8, bits: &mut Bits, lines: &mut [i16]) -> Option<()> {
        let book = &self.spectrum[usize::from(number) - 1];
        match number {
            1 | 2 => read_words::<4, false, false>(book, bits, lines),
            3 | 4 => read_words::<4, true, false>(book, bits, lines),
            5 | 6 => read_words::<2, false, false>(book, bits, lines),
            ESCAPE_BOOK => read_words::<2, true, true>(book, bits, lines),
            _ => read_words::<2, true, false>(book, bits, lines),
        }
    }

    #[inline(always)]
    pub fn dequantise(&self, line: i16) -> f32 {
        self.powers[usize::from(line.unsigned_abs())].copysign(line.into())
    }
}

/// With `SIGNS_FOLLOW`, a word holds magnitudes, and a sign bit follows for each that is not 0.
#[inline(always)]
fn read_words<const VALUES: usize, const SIGNS_FOLLOW: bool, const ESCAPES: bool>(
    book: &Book,
    bits: &mut Bits,
    lines: &mut [i16],
) -> Option<()> {
    for group in lines.as_chunks_mut::<VALUES>().0 {
        let ahead = bits.peek_word();
        let word = book.find(ahead);
        let mut used = u32::from(word.len);
        for (line, value) in group.iter_mut().zip(word.values) {
            let sign = if SIGNS_FOLLOW { ((ahead << used) as i64 >> 63) as i16 } else { 0 };
            *line = (i16::from(value) ^ sign) - sign;
            used += u32::from(SIGNS_FOLLOW && value != 0);
        }
        bits.skip(used as usize);
        for (line, value) in group.iter_mut().zip(word.values) {
            if ESCAPES && value == ESCAPE {
                let ones = Some(bits.peek_word().leading_ones()).filter(|&ones| ones <= 8)?;
                let magnitude = 16 << ones | bits.skip(ones as usize + 1).read(ones + 4);
                *line = line.signum() * magnitude as i16;
            }
        }
    }
    Some(())
}
