//! A picture, and the few things that can be drawn on it.

use crate::palette::{BROKEN, WHITE, grey, ramp};
use crate::stroke::stroke;
use crate::{Envelope, Extent, Font, HeatMap, Ramp, Shading};

/// Pixels counted from the top left corner. Whatever lies off the picture is not drawn.
#[derive(Clone, Copy)]
pub struct Rect {
    pub x: i32,
    pub y: i32,
    pub width: usize,
    pub height: usize,
}

pub struct Canvas {
    width: usize,
    height: usize,
    pixels: Vec<u8>,
}

impl Canvas {
    /// A white picture.
    pub fn new(width: usize, height: usize) -> Canvas {
        Canvas { width, height, pixels: vec![WHITE; width * height] }
    }

    fn pixel(&mut self, x: i32, y: i32) -> Option<&mut u8> {
        let (x, y) = (x as usize, y as usize);
        (x < self.width && y < self.height).then(|| &mut self.pixels[y * self.width + x])
    }

    fn set(&mut self, x: i32, y: i32, colour: u8) {
        if let Some(pixel) = self.pixel(x, y) {
            *pixel = colour;
        }
    }

    fn fill_with(&mut self, area: Rect, colour: u8) {
        for y in area.y..area.y + area.height as i32 {
            for x in area.x..area.x + area.width as i32 {
                self.set(x, y, colour);
            }
        }
    }

    /// Fills `area` with a grey, from white at 0 to black at 1.
    pub fn fill(&mut self, area: Rect, darkness: f32) {
        self.fill_with(area, grey(darkness));
    }

    /// Writes black text from the start of its baseline, to the right or `upwards`.
    pub fn text(&mut self, font: &Font, text: &str, [x, y]: [i32; 2], size: f32, upwards: bool) {
        font.draw(text, size, |along, down, coverage| {
            let (x, y) = if upwards { (x + down, y - 1 - along) } else { (x + along, y + down) };
            let ink = grey(coverage);
            if let Some(pixel) = self.pixel(x, y).filter(|_| ink != WHITE) {
                *pixel = ink.max(*pixel);
            }
        });
    }

    pub fn heat_map(&mut self, map: &HeatMap, [left, top]: [i32; 2], shading: Shading) {
        for (y, row) in (top..).zip(map.rows_from_top()) {
            for (x, &pixel) in (left..).zip(row) {
                self.set(x, y, shading.colour(pixel));
            }
        }
    }

    /// Shows the colours of the values from `low` at the bottom to `high` at the top.
    pub fn colour_bar(&mut self, area: Rect, [low, high]: [f64; 2], shading: Shading) {
        for row in 0..area.height {
            let value = high - (high - low) * (row as f64 + 0.5) / area.height as f64;
            let colour = shading.colour(Extent::EMPTY.with(&(value as f32)));
            self.fill_with(Rect { y: area.y + row as i32, height: 1, ..area }, colour);
        }
    }

    /// Draws a signal in an area that shows `range`. The picture's ramp must be [`Ramp::Line`].
    pub fn curve(&mut self, envelope: &Envelope, area: Rect, range: [f64; 2], pen_width: f32) {
        let columns = stroke(envelope, [area.width, area.height], range, pen_width);
        for (x, column) in (area.x..).zip(columns) {
            for (y, coverage) in (area.y..).zip(column.coverage) {
                if column.broken {
                    self.set(x, y, BROKEN);
                } else if coverage > 0.05 {
                    self.set(x, y, ramp(coverage));
                }
            }
        }
    }

    /// The picture as a PNG file, with `title` in its metadata unless that is empty.
    pub fn png(&self, ramp: Ramp, title: &str) -> Result<Vec<u8>, png::EncodingError> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(ramp.palette());
        encoder.set_deflate_compression(png::DeflateCompression::Level(3));
        encoder.set_filter(png::Filter::Up);
        if !title.is_empty() {
            encoder.add_itxt_chunk("Title".into(), title.into())?;
        }
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&self.pixels)?;
        writer.finish()?;
        Ok(bytes)
    }
}
