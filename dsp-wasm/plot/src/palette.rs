//! The 256 colours of a picture: a ramp for the data, then greys from white to black for the rest.
//! One byte a pixel makes a PNG a third as large as RGB does, and as much faster to compress.

use crate::Extent;

/// Odd, so that a diverging ramp has a colour for zero.
const RAMP_LEVELS: u8 = 225;
const GREY_STEPS: u8 = u8::MAX - RAMP_LEVELS;
const LINE_COLOUR: [u8; 3] = [0x1f, 0x77, 0xb4];

pub const WHITE: u8 = RAMP_LEVELS;
/// Marks values that are NaN or infinite. No ramp comes near it.
pub const BROKEN: u8 = WHITE + GREY_STEPS * 2 / 5;

/// The colours that stand for data.
#[derive(Clone, Copy)]
pub enum Ramp {
    Magma,
    /// Blue through white to red.
    Diverging,
    /// White to the colour of a line.
    Line,
}

impl Ramp {
    fn colour(self, level: f64) -> [u8; 3] {
        match self {
            Ramp::Magma => colorous::MAGMA.eval_continuous(level).into_array(),
            Ramp::Diverging => colorous::RED_BLUE.eval_continuous(1.0 - level).into_array(),
            Ramp::Line => LINE_COLOUR.map(|full| over_white(full, level)),
        }
    }

    /// The whole palette, as PNG stores it.
    pub(crate) fn palette(self) -> Vec<u8> {
        let ramp = (0..RAMP_LEVELS).map(|at| self.colour(at as f64 / (RAMP_LEVELS - 1) as f64));
        let greys = (0..=GREY_STEPS).map(|at| [over_white(0, at as f64 / GREY_STEPS as f64); 3]);
        ramp.chain(greys).flatten().collect()
    }
}

fn over_white(full: u8, opacity: f64) -> u8 {
    (255.0 - (255 - full) as f64 * opacity).round() as u8
}

/// The ramp's colour for a level from 0 to 1. A level outside takes the nearer end.
pub fn ramp(level: f32) -> u8 {
    (level.clamp(0.0, 1.0) * (RAMP_LEVELS - 1) as f32 + 0.5) as u8
}

/// The grey for a darkness from 0 to 1.
pub fn grey(darkness: f32) -> u8 {
    WHITE + (darkness.clamp(0.0, 1.0) * GREY_STEPS as f32 + 0.5) as u8
}

/// How the values in a pixel choose its colour.
#[derive(Clone, Copy)]
pub enum Shading {
    /// The greatest value, from `low` to `high`.
    Linear { low: f64, high: f64 },
    /// The greatest magnitude in decibels, from `low` to `high`.
    Decibels { per_decade: f64, low: f64, high: f64 },
    /// The value farthest from zero, up to `limit` either way. Colour deepens with the square root,
    /// or the first MFCC, which is ten times the others, would leave them all white.
    Signed { limit: f64 },
}

impl Shading {
    pub(crate) fn colour(self, pixel: Extent) -> u8 {
        if pixel.broken > 0 {
            return BROKEN;
        }
        let farthest = pixel.farthest();
        let level = match self {
            Shading::Linear { low, high } => (pixel.high as f64 - low) / (high - low),
            Shading::Decibels { per_decade, low, high } => {
                (per_decade * farthest.abs().log10() as f64 - low) / (high - low)
            }
            Shading::Signed { limit } => {
                0.5 + 0.5 * (farthest.abs() as f64 / limit).sqrt().copysign(farthest as f64)
            }
        };
        ramp(level as f32)
    }
}
