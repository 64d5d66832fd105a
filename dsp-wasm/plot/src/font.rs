//! Sets one line of type in DejaVu Sans.
//!
//! The font is a list of little-endian 16-bit words. Each glyph has its code point, its advance,
//! the lengths of two lists, and the lists: kerning (next code point, adjustment) and outline (the
//! verb `M`, `L` or `Q`, then each point as a step from the one before).

use ab_glyph_rasterizer::{Point, Rasterizer, point};
use std::ops::Range;

/// The font, compressed with zlib.
pub const PACKED_FONT: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/font.zlib"));

const EM: f32 = 2048.0;
const X_HEIGHT: f32 = 1120.0;
const CAP_HEIGHT: f32 = 1493.0;

struct Glyph {
    code: u32,
    advance: i16,
    kerning: Range<usize>,
    outline: Range<usize>,
}

pub struct Font {
    words: Vec<i16>,
    glyphs: Vec<Glyph>,
}

impl Font {
    /// Reads what [`PACKED_FONT`] inflates to.
    pub fn new(bytes: &[u8]) -> Font {
        let words: Vec<i16> = bytes.as_chunks().0.iter().copied().map(i16::from_le_bytes).collect();
        let mut glyphs = Vec::new();
        let mut start = 0;
        while let Some(&[code, advance, kerning, outline]) = words[start..].first_chunk() {
            let kerning = start + 4..start + 4 + kerning as usize;
            let outline = kerning.end..kerning.end + outline as usize;
            start = outline.end;
            glyphs.push(Glyph { code: code as u16 as u32, advance, kerning, outline });
        }
        Font { words, glyphs }
    }

    pub fn has(&self, letter: char) -> bool {
        self.glyph(letter).is_some()
    }

    fn glyph(&self, letter: char) -> Option<&Glyph> {
        let index = self.glyphs.binary_search_by_key(&(letter as u32), |glyph| glyph.code);
        Some(&self.glyphs[index.ok()?])
    }

    /// Calls `visit` with each glyph and its place, and returns the width, both in font units.
    fn lay_out(&self, text: &str, mut visit: impl FnMut(&Glyph, f32)) -> f32 {
        let mut pen = 0.0;
        let mut pairs: &[[i16; 2]] = &[];
        for letter in text.chars() {
            let Some(glyph) = self.glyph(letter).or(self.glyph(char::REPLACEMENT_CHARACTER)) else {
                continue;
            };
            let pair = pairs.iter().find(|[next, _]| *next as u32 == glyph.code);
            pen += pair.map_or(0.0, |&[_, adjustment]| adjustment as f32);
            visit(glyph, pen);
            pen += glyph.advance as f32;
            pairs = self.words[glyph.kerning.clone()].as_chunks().0;
        }
        pen
    }

    /// The width of `text` at `size` pixels to the em.
    pub fn measure(&self, text: &str, size: f32) -> f32 {
        self.lay_out(text, |_, _| {}) * size / EM
    }

    /// Calls `ink` with pixels, counted right and down from the start of the baseline, and how much
    /// of each is covered.
    pub(crate) fn draw(&self, text: &str, size: f32, mut ink: impl FnMut(i32, i32, f32)) {
        let margin = (1.5 * size).ceil();
        let (width, height) = (self.measure(text, size).ceil() + 2.0 * margin, 2.0 * margin);
        let mut rasterizer = Rasterizer::new(width as usize, height as usize);
        self.lay_out(text, |glyph, start| {
            trace(&self.words[glyph.outline.clone()], &mut rasterizer, |x, y| {
                let (x, y) = (margin + (start + x) * size / EM, margin - snap_height(y, size));
                point(x.clamp(1.0, width - 2.0), y.clamp(0.0, height))
            });
        });
        rasterizer.for_each_pixel_2d(|x, y, coverage| {
            ink(x as i32 - margin as i32, y as i32 - margin as i32, coverage);
        });
    }
}

/// Scales a height so that the tops of small letters and of capitals fall on edges of pixels, which
/// keeps small type sharp.
fn snap_height(y: f32, size: f32) -> f32 {
    let [small, capital] = [X_HEIGHT, CAP_HEIGHT].map(|top| (top * size / EM).round());
    if y <= X_HEIGHT {
        y / X_HEIGHT * small
    } else if y <= CAP_HEIGHT {
        small + (y - X_HEIGHT) / (CAP_HEIGHT - X_HEIGHT) * (capital - small)
    } else {
        capital + (y - CAP_HEIGHT) * size / EM
    }
}

fn trace(mut outline: &[i16], rasterizer: &mut Rasterizer, place: impl Fn(f32, f32) -> Point) {
    let (mut x, mut y) = (0.0, 0.0);
    let mut step = |by: &[i16]| {
        (x, y) = (x + by[0] as f32, y + by[1] as f32);
        place(x, y)
    };
    let mut pen = Point::default();
    while let [verb, rest @ ..] = outline {
        let (from, verb) = (pen, *verb as u8);
        pen = step(rest);
        outline = &rest[2..];
        if verb == b'L' {
            rasterizer.draw_line(from, pen);
        } else if verb == b'Q' {
            let control = pen;
            pen = step(outline);
            outline = &outline[2..];
            rasterizer.draw_quad(from, control, pen);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn font() -> Font {
        Font::new(&miniz_oxide::inflate::decompress_to_vec_zlib(PACKED_FONT).unwrap())
    }

    #[test]
    fn pairs_are_kerned() {
        let width = |text| font().measure(text, EM);
        assert!(width("AV") < width("A") + width("V"));
        assert_eq!(width("00"), 2.0 * width("0"));
    }

    #[test]
    fn every_outline_is_closed() {
        let font = font();
        for letter in font.glyphs.iter().filter_map(|glyph| char::from_u32(glyph.code)) {
            // An open outline would smear ink up to the edge of the raster, 24 pixels to the left.
            font.draw(&letter.to_string(), 16.0, |x, _, coverage| {
                assert!(x > -24 || coverage < 0.01, "{letter:?}");
            });
        }
    }
}
