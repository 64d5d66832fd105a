//! The per-pixel work of plots: shrinking values to pixels, drawing them, setting type and writing
//! PNG. Where things go on the picture is the caller's business.

mod canvas;
mod envelope;
mod extent;
mod font;
mod heat_map;
mod palette;
mod stroke;

pub use canvas::{Canvas, Rect};
pub use envelope::Envelope;
pub use extent::Extent;
pub use font::{Font, PACKED_FONT};
pub use heat_map::{HeatMap, Values};
pub use palette::{Ramp, Shading};
