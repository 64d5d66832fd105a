//! Operations on one value at a time. Each appends to `out`; a complex value is two floats.

use crate::Error;
use crate::kernels::DecibelScale;
use crate::lanes::{LANES, Lanes, raise};

pub fn minimum(a: &[f32], b: &[f32], out: &mut Vec<f32>) {
    // As in NumPy, NaN on either side gives NaN.
    out.extend(a.iter().zip(b).map(|(&a, &b)| if a < b || a.is_nan() { a } else { b }));
}

pub fn subtract(a: &[f32], b: &[f32], out: &mut Vec<f32>) {
    out.extend(a.iter().zip(b).map(|(a, b)| a - b));
}

pub fn multiply(a: &[f32], b: &[f32], out: &mut Vec<f32>) {
    out.extend(a.iter().zip(b).map(|(a, b)| a * b));
}

pub fn multiply_complex_by_real(a: &[f32], b: &[f32], out: &mut Vec<f32>) {
    out.extend(complex(a).zip(b).flat_map(|([re, im], gain)| [re * gain, im * gain]));
}

pub fn multiply_complex(a: &[f32], b: &[f32], out: &mut Vec<f32>) {
    let product = |([a, b], [c, d]): ([f32; 2], [f32; 2])| [a * c - b * d, a * d + b * c];
    out.extend(complex(a).zip(complex(b)).flat_map(product));
}

pub fn magnitude(values: &[f32], power: f32, out: &mut Vec<f32>) {
    let start = out.len();
    out.extend(complex(values).map(|value| modulus(value) as f32));
    if power != 1.0 {
        map_lanes(&mut out[start..], |magnitude| raise(magnitude, power));
    }
}

/// Each value over its magnitude; 1 for zero.
pub fn phase(values: &[f32], out: &mut Vec<f32>) {
    out.extend(complex(values).flat_map(|value| match modulus(value) {
        0.0 => [1.0, 0.0],
        length => value.map(|part| (f64::from(part) / length) as f32),
    }));
}

/// The largest value, or with `absolute` the largest magnitude.
pub fn peak(values: &[f32], absolute: bool) -> f32 {
    let level = |&value: &f32| if absolute { value.abs() } else { value };
    values.iter().map(level).fold(f32::NEG_INFINITY, |most, x| if x > most { x } else { most })
}

/// How levels become decibels, once the largest of them is known.
pub struct DecibelRange {
    pub amplitude: bool,
    pub least: f64,
    pub reference: f32,
    pub peak: f32,
    /// How far below the peak the floor lies; may be infinite.
    pub depth: f32,
}

pub fn decibels(levels: &[f32], range: &DecibelRange, out: &mut Vec<f32>) {
    let scale = DecibelScale::new(range.amplitude, range.least);
    let zero = scale.convert(Lanes::splat(range.reference));
    let floor = scale.convert(Lanes::splat(range.peak)) - zero - range.depth;
    let start = out.len();
    out.extend_from_slice(levels);
    map_lanes(&mut out[start..], |level| {
        let decibels = scale.convert(if range.amplitude { level.abs() } else { level }) - zero;
        decibels.simd_lt(floor).select(floor, decibels)
    });
}

/// The share of `a` in the sum of both, each raised to `power`; `tie` where both are zero.
pub fn softmask(
    a: &[f32],
    b: &[f32],
    power: f32,
    tie: f32,
    out: &mut Vec<f32>,
) -> Result<(), Error> {
    if [a, b].iter().any(|values| values.iter().fold(false, |any, &x| any | (x < 0.0))) {
        return Err("invalid_tensor: softmask needs values that are not negative, such as \
                    magnitudes; it cannot take decibels"
            .into());
    }
    if power.is_infinite() {
        out.extend(a.iter().zip(b).map(|(a, b)| f32::from(a > b)));
        return Ok(());
    }
    let end = out.len() + a.len();
    for (a, b) in a.chunks(LANES).zip(b.chunks(LANES)) {
        let (a, b) = (load(a), load(b));
        let larger = a.fast_max(b);
        let (own, other) = (raise(a / larger, power), raise(b / larger, power));
        let tied = larger.simd_lt(Lanes::splat(f32::MIN_POSITIVE));
        out.extend_from_slice(tied.select(Lanes::splat(tie), own / (own + other)).as_array());
    }
    out.truncate(end);
    Ok(())
}

fn complex(values: &[f32]) -> impl Iterator<Item = [f32; 2]> {
    values.as_chunks().0.iter().copied()
}

/// In double precision the squares can neither overflow nor vanish.
fn modulus(value: [f32; 2]) -> f64 {
    let [re, im] = value.map(f64::from);
    (re * re + im * im).sqrt()
}

/// Up to four values, and zeros after them.
#[inline(always)]
fn load(values: &[f32]) -> Lanes {
    let padded = || std::array::from_fn(|lane| values.get(lane).copied().unwrap_or(0.0));
    Lanes::from_array(values.first_chunk().copied().unwrap_or_else(padded))
}

fn map_lanes(values: &mut [f32], change: impl Fn(Lanes) -> Lanes) {
    let (quads, rest) = values.as_chunks_mut();
    quads.iter_mut().for_each(|quad| *quad = change(Lanes::from_array(*quad)).to_array());
    rest.copy_from_slice(&change(load(rest)).as_array()[..rest.len()]);
}
