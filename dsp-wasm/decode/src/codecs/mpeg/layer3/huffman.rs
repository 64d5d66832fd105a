//! Reads a granule's spectral lines, already raised to the power of 4/3.

use std::sync::LazyLock;

use super::codes::{ESCAPE_BITS, PAIRS, QUADS};
use super::side_info::Granule;
use crate::bits::Bits;

const INDEX_BITS: u32 = 10;
const QUAD_BITS: u32 = 6;
/// 15, and an escape of 13 bits.
const MAX_VALUE: usize = 15 + (1 << 13) - 1;

/// What the first bits of a pair tell.
#[derive(Clone, Copy, Default)]
struct Entry {
    /// With the signs. 0 where the code is longer than the index, or an escape follows it.
    len: u8,
    code_len: u8,
    pair: [u8; 2],
}

struct Table {
    entries: [Entry; 1 << INDEX_BITS],
    /// Where in `codes` to start looking, for each index.
    firsts: [u8; 1 << INDEX_BITS],
    /// The greatest 32 bits that start with each code, and its entry in the standard's table.
    codes: Vec<(u32, u16)>,
}

struct Tables {
    pairs: Vec<Table>,
    /// The length and the values of the code that each six bits start with.
    quads: Vec<[u8; 2]>,
    powers: Box<[f32; MAX_VALUE + 1]>,
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let pairs = PAIRS.iter().map(|&(number, codes)| Table::new(codes, number >= 16)).collect();
    let spread = |code: &u16| {
        std::iter::repeat_n(code.to_be_bytes(), 1 << (QUAD_BITS - u32::from(code >> 8)))
    };
    let powers = (0..=MAX_VALUE).map(|value| (value as f64 * (value as f64).cbrt()) as f32);
    let powers = powers.collect::<Vec<_>>().try_into().expect("one for each value");
    Tables { pairs, quads: QUADS.iter().flat_map(spread).collect(), powers }
});

impl Table {
    fn new(listed: &[u16], has_escapes: bool) -> Self {
        let mut last = u32::MAX;
        let codes = listed.iter().map(|&code| {
            last = last.wrapping_add(1 << (32 - (code >> 8)));
            (last, code)
        });
        let mut table =
            Self { entries: [Entry::default(); _], firsts: [0; _], codes: codes.collect() };
        for index in 0..1 << INDEX_BITS {
            let first = table.codes.partition_point(|code| code.0 < index << (32 - INDEX_BITS));
            let [code_len, values] = listed[first].to_be_bytes();
            let pair = [values >> 4, values & 15];
            table.firsts[index as usize] = first as u8;
            if u32::from(code_len) <= INDEX_BITS && !(has_escapes && pair.contains(&15)) {
                let len = code_len + u8::from(pair[0] > 0) + u8::from(pair[1] > 0);
                table.entries[index as usize] = Entry { len, code_len, pair };
            }
        }
        table
    }

    fn read_pairs(
        &self,
        source: &mut Bits,
        escape_bits: u32,
        powers: &[f32; MAX_VALUE + 1],
        lines: &mut [f32],
    ) {
        let mut bits = source.clone();
        let mut word = bits.peek_word();
        for pair in lines.as_chunks_mut::<2>().0 {
            let index = (word >> (64 - INDEX_BITS)) as usize;
            let entry = &self.entries[index];
            // Loaded while the table is looked up, so that neither waits for the other.
            let fresh = bits.peek_word();
            if entry.len > 0 {
                let signs = word << entry.code_len;
                pair[0] = signed(powers[usize::from(entry.pair[0])], signs);
                pair[1] = signed(powers[usize::from(entry.pair[1])], word << (entry.len - 1));
                word = fresh << entry.len;
                bits.skip(entry.len.into());
                continue;
            }
            let mut candidates = self.codes[self.firsts[index].into()..].iter();
            let code =
                candidates.find(|code| code.0 >= (fresh >> 32) as u32).map_or(0, |code| code.1);
            let mut len = u32::from(code >> 8);
            for (line, value) in pair.iter_mut().zip([code >> 4 & 15, code & 15]) {
                let extra = if value == 15 { escape_bits } else { 0 };
                let value = usize::from(value) + (fresh << len >> 1 >> (63 - extra)) as usize;
                *line = signed(powers[value], fresh << (len + extra));
                len += extra + u32::from(value > 0);
            }
            // The longest pair has 47 bits, so fewer than an index and its signs may be left.
            word = bits.skip(len as usize).peek_word();
        }
        *source = bits;
    }
}

/// Gives `magnitude` the top bit of `word` as its sign. Zero has no sign bit, and takes no harm.
#[inline(always)]
fn signed(magnitude: f32, word: u64) -> f32 {
    f32::from_bits(magnitude.to_bits() | (word >> 32) as u32 & 1 << 31)
}

/// Reads the lines that lie before bit `end`, and tells how many there are. The rest are zero, but
/// are not written. `None` if the pairs alone take more bits than there are.
pub fn read(bits: &mut Bits, end: usize, granule: &Granule, lines: &mut [f32]) -> Option<usize> {
    let Tables { pairs, quads, powers } = &*TABLES;
    let mut count = 0;
    for (number, region_end) in granule.regions {
        let region = &mut lines[count..region_end];
        count = region_end;
        match PAIRS.iter().rposition(|table| table.0 <= number) {
            Some(table) if number != 4 && number != 14 => {
                let escape_bits = number.checked_sub(16).map_or(0, |index| ESCAPE_BITS[index]);
                pairs[table].read_pairs(bits, escape_bits, powers, region);
            }
            _ => region.fill(0.0),
        }
    }
    if bits.position() > end {
        return None;
    }
    while count + 4 <= 576 && bits.position() < end {
        let word = bits.peek_word();
        let [mut len, values] = match granule.has_plain_quads {
            true => [4, !(word >> 60) as u8],
            false => quads[(word >> (64 - QUAD_BITS)) as usize],
        };
        for (line, shift) in lines[count..count + 4].iter_mut().zip([3, 2, 1, 0]) {
            let value = values >> shift & 1;
            *line = signed(powers[usize::from(value)], word << len);
            len += value;
        }
        // Some encoders fill up their bits with what is the start of another code.
        if bits.skip(len.into()).position() <= end {
            count += 4;
        }
    }
    Some(count)
}
