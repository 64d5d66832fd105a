//! The subframes of a FLAC frame (RFC 9639, section 9.2).
//!
//! Samples are held in 64 bits, because the side channel of 32-bit stereo needs 33.

use super::header::{Coupling, FrameHeader};
use super::predict::predict;
use crate::bits::Bits;
use crate::block::Block;
use crate::lanes::unroll;

const MAX_ORDER: usize = 32;
/// The fixed predictors, as weights of the samples before, oldest first.
const FIXED_WEIGHTS: [&[i64]; 5] = [&[], &[1], &[-1, 2], &[1, -3, 3], &[-1, 4, -6, 4]];

/// Room for the two subframes that may depend on each other.
#[derive(Default)]
pub struct Subframes {
    first: Vec<i64>,
    second: Vec<i64>,
}

impl Subframes {
    pub fn decode(
        &mut self,
        header: &FrameHeader,
        depth: u32,
        body: &[u8],
        block: &mut Block,
    ) -> Option<()> {
        let Self { first, second } = self;
        first.resize(header.frames as usize, 0);
        let mut bits = Bits::new(body);
        let scale = 1.0 / (1u64 << (depth - 1)) as f32;
        let to_float = |sample: i64| sample as i32 as f32 * scale;
        match (header.coupling, block.planes_mut()) {
            (Coupling::None, planes) => {
                for plane in planes {
                    read_subframe(&mut bits, depth, first)?;
                    plane.extend(first.iter().map(|&sample| to_float(sample)));
                }
            }
            (coupling, [left, right]) => {
                second.resize(first.len(), 0);
                let side_is_first = coupling == Coupling::SideRight;
                read_subframe(&mut bits, depth + u32::from(side_is_first), first)?;
                read_subframe(&mut bits, depth + u32::from(!side_is_first), second)?;
                let pairs = first.iter_mut().zip(second.iter_mut());
                match coupling {
                    Coupling::LeftSide => {
                        pairs.for_each(|(left, side)| *side = left.wrapping_sub(*side))
                    }
                    Coupling::SideRight => {
                        pairs.for_each(|(side, right)| *side = side.wrapping_add(*right))
                    }
                    _ => pairs.for_each(|(mid, side)| {
                        let right = mid.wrapping_sub(*side >> 1);
                        (*mid, *side) = (right.wrapping_add(*side), right);
                    }),
                }
                left.extend(first.iter().map(|&sample| to_float(sample)));
                right.extend(second.iter().map(|&sample| to_float(sample)));
            }
            _ => return None,
        }
        (!bits.overrun()).then_some(())
    }

    /// The length in bytes of the subframes that `body` starts with.
    pub fn measure(&mut self, header: &FrameHeader, depth: u32, body: &[u8]) -> Option<usize> {
        self.first.resize(header.frames as usize, 0);
        let mut bits = Bits::new(body);
        let side = match header.coupling {
            Coupling::None => None,
            Coupling::SideRight => Some(0),
            _ => Some(1),
        };
        for channel in 0..header.channels {
            read_subframe(&mut bits, depth + u32::from(side == Some(channel)), &mut self.first)?;
        }
        (!bits.overrun()).then(|| body.len() - bits.remaining() / 8)
    }
}

fn read_subframe(bits: &mut Bits, depth: u32, samples: &mut [i64]) -> Option<()> {
    let kind = bits.read(7) as usize;
    let wasted = if bits.flag() { bits.unary()? + 1 } else { 0 };
    let depth = depth.checked_sub(wasted).filter(|&depth| depth > 0)?;
    let order = match kind {
        0 => 1,
        1 => samples.len(),
        8..=12 => kind - 8,
        32..=63 => kind - 31,
        _ => return None,
    };
    samples.get_mut(..order)?.fill_with(|| bits.signed(depth));
    match kind {
        0 => samples.fill(samples[0]),
        1 => {}
        8..=12 => {
            read_residual(bits, order, samples)?;
            predict(FIXED_WEIGHTS[order], 0, depth, samples);
        }
        _ => {
            let precision = bits.read(4) + 1;
            let shift = u32::try_from(bits.signed(5)).ok().filter(|_| precision < 16)?;
            let weights = &mut [0; MAX_ORDER][..order];
            weights.iter_mut().rev().for_each(|weight| *weight = bits.signed(precision));
            read_residual(bits, order, samples)?;
            predict(weights, shift, depth, samples);
        }
    }
    if wasted > 0 {
        samples.iter_mut().for_each(|sample| *sample <<= wasted);
    }
    Some(())
}

fn read_residual(bits: &mut Bits, order: usize, samples: &mut [i64]) -> Option<()> {
    let parameter_width = Some(4 + bits.read(2)).filter(|&width| width <= 5)?;
    let partition_order = bits.read(4);
    let partition_len = samples.len() >> partition_order;
    if partition_len << partition_order != samples.len() {
        return None;
    }
    for (index, partition) in samples.chunks_exact_mut(partition_len).enumerate() {
        let partition = partition.get_mut(if index == 0 { order } else { 0 }..)?;
        let parameter = bits.read(parameter_width);
        if parameter == (1 << parameter_width) - 1 {
            let width = bits.read(5);
            partition.fill_with(|| bits.signed(width));
        } else {
            read_rice(bits, parameter, partition)?;
        }
    }
    Some(())
}

/// Takes several codes from each word of bits, since loading one is the slow part.
fn read_rice(bits: &mut Bits, parameter: u32, residuals: &mut [i64]) -> Option<()> {
    match parameter {
        ..=9 => read_rice_groups::<4>(bits, parameter, residuals),
        10..=14 => read_rice_groups::<3>(bits, parameter, residuals),
        _ => read_rice_groups::<2>(bits, parameter, residuals),
    }
}

fn read_rice_groups<const SIZE: usize>(
    source: &mut Bits,
    parameter: u32,
    residuals: &mut [i64],
) -> Option<()> {
    let mut bits = source.clone();
    let mask = (1u32 << parameter) - 1;
    let (groups, rest) = residuals.as_chunks_mut::<SIZE>();
    for group in groups {
        let (mut word, mut used) = (bits.peek_word(), 0);
        unroll!(index in [0 1 2 3] {
            if let Some(residual) = group.get_mut(index) {
                let quotient = word.leading_zeros();
                let len = quotient + 1 + parameter;
                word = word.rotate_left(len);
                *residual = unfold(quotient << parameter | word as u32 & mask);
                used += len;
            }
        });
        // Nearly always the codes did all lie within the word.
        if used <= Bits::WORD_BITS {
            bits.skip(used as usize);
        } else {
            bits = read_rice_singly(bits, parameter, group)?;
        }
    }
    *source = read_rice_singly(bits, parameter, rest)?;
    Some(())
}

#[inline(always)]
fn read_rice_singly<'a>(
    mut bits: Bits<'a>,
    parameter: u32,
    residuals: &mut [i64],
) -> Option<Bits<'a>> {
    for residual in residuals {
        *residual = unfold(bits.unary()? << parameter | bits.read(parameter));
    }
    Some(bits)
}

#[inline(always)]
fn unfold(folded: u32) -> i64 {
    i64::from((folded >> 1) as i32 ^ -((folded & 1) as i32))
}
