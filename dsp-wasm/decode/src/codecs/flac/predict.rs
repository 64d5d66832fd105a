//! Linear prediction (RFC 9639, sections 9.2.5 and 9.2.6).

/// Adds to each residual the prediction from the samples before it.
/// Samples have `depth` bits, and the weights are those of the oldest first.
pub fn predict(weights: &[i64], shift: u32, depth: u32, samples: &mut [i64]) {
    let largest_sum = weights.iter().map(|weight| weight.abs()).sum::<i64>() << (depth - 1);
    match (weights.len(), largest_sum <= i32::MAX.into()) {
        #[cfg(target_feature = "simd128")]
        (5..=8, true) => predict_in_lanes::<8>(weights, shift, samples),
        #[cfg(target_feature = "simd128")]
        (9..=12, true) => predict_in_lanes::<12>(weights, shift, samples),
        _ => predict_wide(weights, shift, samples),
    }
}

/// Works on four samples at a time. Lanes sum up what the samples before them give to each of the
/// four, which leaves only what they give to one another to be done in turn.
#[cfg(target_feature = "simd128")]
fn predict_in_lanes<const ORDER: usize>(weights: &[i64], shift: u32, samples: &mut [i64]) {
    use std::arch::wasm32::*;
    use std::num::Wrapping;

    // The lanes look back by a whole ORDER, and need a multiple of four.
    let start = (ORDER + samples.len().saturating_sub(ORDER) % 4).min(samples.len());
    predict_wide(weights, shift, &mut samples[..start]);
    let weight = |age: usize| weights.iter().rev().nth(age).map_or(0, |&weight| weight as i32);
    let shares: [v128; ORDER] = std::array::from_fn(|age| {
        i32x4(weight(age), weight(age + 1), weight(age + 2), weight(age + 3))
    });
    let [first, second, third] = [0, 1, 2].map(|age| Wrapping(weight(age)));
    let shift = shift as usize;
    for next in (start..samples.len()).step_by(4) {
        let (past, four) = samples[next - ORDER..][..ORDER + 4].split_at_mut(ORDER);
        let mut sums = i32x4_splat(0);
        crate::lanes::unroll!(age in [11 10 9 8 7 6 5 4 3 2 1 0] {
            if let Some(&share) = shares.get(age) {
                sums = i32x4_add(sums, i32x4_mul(share, i32x4_splat(past[ORDER - 1 - age] as i32)));
            }
        });
        let residual = |n: usize| Wrapping(four[n] as i32);
        let a = residual(0) + (Wrapping(i32x4_extract_lane::<0>(sums)) >> shift);
        let b = residual(1) + ((Wrapping(i32x4_extract_lane::<1>(sums)) + first * a) >> shift);
        let c = residual(2)
            + ((Wrapping(i32x4_extract_lane::<2>(sums)) + second * a + first * b) >> shift);
        let d = residual(3)
            + ((Wrapping(i32x4_extract_lane::<3>(sums)) + third * a + second * b + first * c)
                >> shift);
        (four[0], four[1], four[2], four[3]) = (a.0.into(), b.0.into(), c.0.into(), d.0.into());
    }
}

fn predict_wide(weights: &[i64], shift: u32, samples: &mut [i64]) {
    // The common orders each get a loop that is unrolled.
    macro_rules! by_order {
        ($($order:literal)*) => {
            match weights.len() {
                0 => {}
                $($order => predict_with(&weights[..$order], shift, samples),)*
                _ => predict_with(weights, shift, samples),
            }
        };
    }
    by_order!(1 2 3 4 5 6 7 8 9 10 11 12);
}

#[inline(always)]
fn predict_with(weights: &[i64], shift: u32, samples: &mut [i64]) {
    let order = weights.len();
    let (newest_weight, older_weights) = (weights[order - 1], &weights[..order - 1]);
    // Kept out of memory, because each sample waits for the one before.
    let mut newest = samples[order - 1];
    for end in order..samples.len() {
        let window = &mut samples[end - order..=end];
        let products = older_weights.iter().zip(&*window).map(|(w, s)| w.wrapping_mul(*s));
        let sum =
            products.fold(0, i64::wrapping_add).wrapping_add(newest_weight.wrapping_mul(newest));
        newest = window[order].wrapping_add(sum >> shift);
        window[order] = newest;
    }
}
