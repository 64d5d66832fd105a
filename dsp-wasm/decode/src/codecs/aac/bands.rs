//! How a spectrum is cut into scale factor bands at each sample rate.

use std::iter::repeat_n;

/// Each is a width in lines, and how many bands in a row have it.
type Widths = &'static [(usize, usize)];

#[rustfmt::skip]
mod widths {
    use super::Widths;

    pub const LONG_96: Widths =
        &[(4, 14), (8, 5), (12, 5), (16, 2), (24, 1), (28, 1), (36, 1), (44, 1), (64, 11)];
    pub const LONG_64: Widths =
        &[(4, 14), (8, 4), (12, 3), (16, 3), (20, 1), (24, 2), (28, 1), (36, 1), (40, 18)];
    pub const LONG_48: Widths =
        &[(4, 10), (8, 7), (12, 4), (16, 2), (20, 2), (24, 2), (28, 2), (32, 19), (96, 1)];
    pub const LONG_32: Widths =
        &[(4, 10), (8, 7), (12, 4), (16, 2), (20, 2), (24, 2), (28, 2), (32, 22)];
    pub const LONG_24: Widths = &[
        (4, 11), (8, 10), (12, 4), (16, 3), (20, 2), (24, 2), (28, 2), (32, 1), (36, 2), (40, 1),
        (44, 1), (48, 1), (52, 2), (64, 5),
    ];
    pub const LONG_16: Widths = &[
        (8, 11), (12, 9), (16, 4), (20, 3), (24, 2), (28, 2), (32, 1), (36, 1), (40, 2), (44, 1),
        (48, 1), (52, 1), (56, 1), (60, 1), (64, 3),
    ];
    pub const LONG_8: Widths = &[
        (12, 13), (16, 7), (20, 4), (24, 3), (28, 2), (32, 1), (36, 2), (40, 1), (44, 1), (48, 1),
        (52, 1), (56, 1), (60, 1), (64, 1), (80, 1),
    ];
    pub const SHORT_64: Widths = &[(4, 6), (8, 3), (16, 1), (28, 1), (36, 1)];
    pub const SHORT_48: Widths = &[(4, 5), (8, 3), (12, 3), (16, 3)];
    pub const SHORT_24: Widths = &[(4, 7), (8, 3), (12, 2), (16, 2), (20, 1)];
    pub const SHORT_16: Widths = &[(4, 8), (8, 2), (12, 2), (16, 1), (20, 2)];
    pub const SHORT_8: Widths = &[(4, 7), (8, 4), (12, 1), (16, 1), (20, 2)];
}

/// The bands of one window length.
pub struct Bands {
    /// The first line of each band, and then the end of the last.
    pub edges: Vec<usize>,
    /// How many bands temporal noise shaping may reach.
    pub shaped: usize,
}

impl Bands {
    /// For the long window, and for the short one.
    pub fn at(sample_rate: u32) -> [Self; 2] {
        use widths::*;
        let tables = match sample_rate {
            75132.. => [(LONG_96, 31), (SHORT_64, 9)],
            55426.. => [(LONG_64, 34), (SHORT_64, 10)],
            46009.. => [(LONG_48, 40), (SHORT_48, 14)],
            37566.. => [(LONG_48, 42), (SHORT_48, 14)],
            27713.. => [(LONG_32, 51), (SHORT_48, 14)],
            18783.. => [(LONG_24, 46), (SHORT_24, 14)],
            9391.. => [(LONG_16, 42), (SHORT_16, 14)],
            _ => [(LONG_8, 39), (SHORT_8, 14)],
        };
        tables.map(|(widths, shaped)| {
            let mut edges = vec![0];
            for width in widths.iter().flat_map(|&(width, count)| repeat_n(width, count)) {
                edges.push(edges[edges.len() - 1] + width);
            }
            Self { edges, shaped }
        })
    }

    pub fn count(&self) -> usize {
        self.edges.len() - 1
    }
}
