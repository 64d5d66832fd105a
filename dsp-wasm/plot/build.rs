//! Cuts DejaVu Sans down to the outlines that plots can use, so that the core needs neither the
//! whole font nor a font parser. `src/font.rs` describes the layout.

use std::ops::RangeInclusive;
use std::{env, fs, path::Path};
use ttf_parser::{Face, GlyphId, OutlineBuilder};

/// Scripts that run left to right and need no shaping, and the symbols met in file names.
const BLOCKS: [RangeInclusive<char>; 10] = [
    ' '..='~',
    '\u{a1}'..='\u{36f}',    // Latin, IPA, combining accents
    '\u{370}'..='\u{58f}',   // Greek, Cyrillic, Armenian
    '\u{10d0}'..='\u{10ff}', // Georgian
    '\u{1e00}'..='\u{1eff}', // more Latin, with Vietnamese
    '\u{2010}'..='\u{20bf}', // punctuation, superscripts, currencies
    '\u{2190}'..='\u{2194}', // arrows
    '\u{2212}'..='\u{2212}', // minus
    '\u{2669}'..='\u{266f}', // notes and accidentals
    '\u{fffd}'..='\u{fffd}',
];

/// Steps from point to point compress far better than positions, since accented letters repeat.
#[derive(Default)]
struct Outline {
    words: Vec<i16>,
    pen: [i16; 2],
}

impl Outline {
    fn add(&mut self, verb: u8, points: &[[f32; 2]]) {
        self.words.push(verb.into());
        for point in points {
            let point = point.map(|value| value.round() as i16);
            self.words.extend([point[0] - self.pen[0], point[1] - self.pen[1]]);
            self.pen = point;
        }
    }
}

impl OutlineBuilder for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.add(b'M', &[[x, y]]);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.add(b'L', &[[x, y]]);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.add(b'Q', &[[x1, y1], [x, y]]);
    }

    fn curve_to(&mut self, _: f32, _: f32, _: f32, _: f32, _: f32, _: f32) {
        unreachable!("TrueType outlines have no cubic curves");
    }

    // The parser has already drawn the line back to the start.
    fn close(&mut self) {}
}

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let face = Face::parse(dejavu::sans::regular(), 0).expect("DejaVu Sans is a font");
    let kerning = face.tables().kern.and_then(|kern| kern.subtables.into_iter().next());
    let kerning = kerning.expect("DejaVu Sans has a kerning table");
    let glyphs: Vec<(char, GlyphId)> = BLOCKS
        .into_iter()
        .flatten()
        .filter_map(|letter| Some((letter, face.glyph_index(letter)?)))
        .collect();
    let kerned = &glyphs[..glyphs.partition_point(|&(letter, _)| letter < '\u{180}')];

    let mut words: Vec<i16> = Vec::new();
    for &(letter, id) in &glyphs {
        let pairs: Vec<i16> = kerned
            .iter()
            .filter_map(|&(next, next_id)| {
                Some([next as i16, kerning.glyphs_kerning(id, next_id)?])
            })
            .flatten()
            .collect();
        let mut outline = Outline::default();
        face.outline_glyph(id, &mut outline);
        let advance = face.glyph_hor_advance(id).unwrap_or(0);
        words.extend([letter as i16, advance as i16]);
        words.extend([pairs.len() as i16, outline.words.len() as i16]);
        words.extend(pairs);
        words.extend(outline.words);
    }
    let bytes: Vec<u8> = words.into_iter().flat_map(i16::to_le_bytes).collect();
    let path = Path::new(&env::var_os("OUT_DIR").expect("cargo sets OUT_DIR")).join("font.zlib");
    fs::write(path, miniz_oxide::deflate::compress_to_vec_zlib(&bytes, 9)).expect("OUT_DIR exists");
}
