//! The small Fourier transforms that a large one is made of.

use crate::lanes::Complex;
use std::f32::consts::FRAC_1_SQRT_2;

#[inline(always)]
pub fn dft2([a, b]: [Complex; 2]) -> [Complex; 2] {
    [a + b, a - b]
}

#[inline(always)]
pub fn dft3([a, b, c]: [Complex; 3]) -> [Complex; 3] {
    const SIN_120: f32 = 0.866_025_4;
    let (first, second) = (a - (b + c) * 0.5).cross((b - c) * SIN_120);
    [a + (b + c), first, second]
}

#[inline(always)]
pub fn dft4([a, b, c, d]: [Complex; 4]) -> [Complex; 4] {
    let (first, third) = (a - c).cross(b - d);
    [(a + c) + (b + d), first, (a + c) - (b + d), third]
}

#[inline(always)]
pub fn dft5([a, b, c, d, e]: [Complex; 5]) -> [Complex; 5] {
    const COS_72: f32 = 0.309_017;
    const COS_144: f32 = -0.809_017;
    const SIN_72: f32 = 0.951_056_54;
    const SIN_144: f32 = 0.587_785_24;
    let ([outer_sum, outer_gap], [inner_sum, inner_gap]) = (dft2([b, e]), dft2([c, d]));
    let (first, fourth) = (a + outer_sum * COS_72 + inner_sum * COS_144)
        .cross(outer_gap * SIN_72 + inner_gap * SIN_144);
    let (second, third) = (a + outer_sum * COS_144 + inner_sum * COS_72)
        .cross(outer_gap * SIN_144 - inner_gap * SIN_72);
    [a + outer_sum + inner_sum, first, second, third, fourth]
}

#[inline(always)]
pub fn dft8(x: [Complex; 8]) -> [Complex; 8] {
    let eighth_turn = |z: Complex| z.cross(z).0 * FRAC_1_SQRT_2;
    let even = dft4([x[0], x[2], x[4], x[6]]);
    let odd = dft4([x[1], x[3], x[5], x[7]]);
    let [y0, y4] = dft2([even[0], odd[0]]);
    let [y1, y5] = dft2([even[1], eighth_turn(odd[1])]);
    let (y2, y6) = even[2].cross(odd[2]);
    let (y3, y7) = even[3].cross(eighth_turn(odd[3]));
    [y0, y1, y2, y3, y4, y5, y6, y7]
}
