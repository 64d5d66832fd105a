//! The scale factor bands: the runs of spectral lines that share a gain.

/// How a granule's 576 lines are split in time.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Split {
    #[default]
    Long,
    /// Three short windows.
    Short,
    /// Long at the lowest frequencies, and short above them.
    Mixed,
}

#[derive(Clone, Copy)]
pub struct Band {
    pub start: usize,
    pub end: usize,
    /// Which of the three short windows this is, if it is one.
    pub window: Option<usize>,
}

/// The bands at one sample rate, in the order that their lines are stored.
pub struct Bands([Vec<Band>; 3]);

impl Bands {
    pub fn new(sample_rate: u32) -> Self {
        let (long, short) = widths(sample_rate);
        let lay_out = |long_bands: usize, first_short: usize| {
            let long = long[..long_bands].iter().map(|&width| (width, None));
            let short = short[first_short..]
                .iter()
                .flat_map(|&width| (0..3).map(move |window| (width, Some(window))));
            let mut end = 0;
            let bands = long.chain(short).map(|(width, window)| {
                end += usize::from(width);
                Band { start: end - usize::from(width), end, window }
            });
            bands.collect()
        };
        let long_in_mixed = if sample_rate >= 32_000 { 8 } else { 6 };
        Self([lay_out(22, 13), lay_out(0, 0), lay_out(long_in_mixed, 3)])
    }

    pub fn of(&self, split: Split) -> &[Band] {
        &self.0[split as usize]
    }
}

/// The widths of the long and the short bands (ISO/IEC 11172-3 table B.8, 13818-3 table B.2).
#[rustfmt::skip]
fn widths(sample_rate: u32) -> ([u8; 22], [u8; 13]) {
    match sample_rate {
        44_100 => (
            [4, 4, 4, 4, 4, 4, 6, 6, 8, 8, 10, 12, 16, 20, 24, 28, 34, 42, 50, 54, 76, 158],
            [4, 4, 4, 4, 6, 8, 10, 12, 14, 18, 22, 30, 56],
        ),
        48_000 => (
            [4, 4, 4, 4, 4, 4, 6, 6, 6, 8, 10, 12, 16, 18, 22, 28, 34, 40, 46, 54, 54, 192],
            [4, 4, 4, 4, 6, 6, 10, 12, 14, 16, 20, 26, 66],
        ),
        32_000 => (
            [4, 4, 4, 4, 4, 4, 6, 6, 8, 10, 12, 16, 20, 24, 30, 38, 46, 56, 68, 84, 102, 26],
            [4, 4, 4, 4, 6, 8, 12, 16, 20, 26, 34, 42, 12],
        ),
        22_050 => (
            [6, 6, 6, 6, 6, 6, 8, 10, 12, 14, 16, 20, 24, 28, 32, 38, 46, 52, 60, 68, 58, 54],
            [4, 4, 4, 6, 6, 8, 10, 14, 18, 26, 32, 42, 18],
        ),
        24_000 => (
            [6, 6, 6, 6, 6, 6, 8, 10, 12, 14, 16, 18, 22, 26, 32, 38, 46, 54, 62, 70, 76, 36],
            [4, 4, 4, 6, 8, 10, 12, 14, 18, 24, 32, 44, 12],
        ),
        8000 => (
            [12, 12, 12, 12, 12, 12, 16, 20, 24, 28, 32, 40, 48, 56, 64, 76, 90, 2, 2, 2, 2, 2],
            [8, 8, 8, 12, 16, 20, 24, 28, 36, 2, 2, 2, 26],
        ),
        _ => (
            [6, 6, 6, 6, 6, 6, 8, 10, 12, 14, 16, 20, 24, 28, 32, 38, 46, 52, 60, 68, 58, 54],
            [4, 4, 4, 6, 8, 10, 12, 14, 18, 24, 30, 40, 18],
        ),
    }
}
