//! Layers I and II, which store the subband samples themselves.

use super::Header;
use super::synthesis::{SUBBANDS, Slots};
use crate::bits::Bits;

/// The numbers of levels that a subband's allocation chooses from. 0 leaves the subband out.
type Choices = &'static [u16];

const FINEST: Choices =
    &[0, 3, 7, 15, 31, 63, 127, 255, 511, 1023, 2047, 4095, 8191, 16383, 32767, 65535];
const FINE: Choices = &[0, 3, 5, 7, 9, 15, 31, 63, 127, 255, 511, 1023, 2047, 4095, 8191, 65535];
const MEDIUM: Choices = &[0, 3, 5, 7, 9, 15, 31, 65535];
const COARSE: Choices = &[0, 3, 5, 65535];
const NARROW: Choices =
    &[0, 3, 5, 9, 15, 31, 63, 127, 255, 511, 1023, 2047, 4095, 8191, 16383, 32767];
const HALF_RATE: Choices =
    &[0, 3, 5, 7, 9, 15, 31, 63, 127, 255, 511, 1023, 2047, 4095, 8191, 16383];

/// The choices for a subband, or `None` above the last one in use (ISO/IEC 11172-3 table B.2,
/// 13818-3 table B.1).
fn choices(header: &Header, subband: usize) -> Option<Choices> {
    let bitrate = header.bitrate / header.channels as u32;
    if header.layer == 1 {
        Some(FINEST)
    } else if !header.is_mpeg1 {
        match subband {
            0..4 => Some(HALF_RATE),
            4..11 => Some(&NARROW[..8]),
            _ => (subband < 30).then_some(&NARROW[..4]),
        }
    } else if (1..=48).contains(&bitrate) {
        let count = if header.sample_rate == 32_000 { 12 } else { 8 };
        (subband < count).then_some(if subband < 2 { NARROW } else { &NARROW[..8] })
    } else {
        let count =
            if header.sample_rate == 48_000 || (1..=80).contains(&bitrate) { 27 } else { 30 };
        match subband {
            0..3 => Some(FINEST),
            3..11 => Some(FINE),
            11..23 => Some(MEDIUM),
            _ => (subband < count).then_some(COARSE),
        }
    }
}

/// How one subband of one channel is stored.
#[derive(Clone, Copy, Default)]
struct Subband {
    levels: u32,
    /// The value of one step in each third of the frame.
    steps: [f32; 3],
}

/// Fills the slots of each channel from the bytes after the header and its checksum.
pub fn decode(header: &Header, body: &[u8], slots: &mut [Slots; 2]) -> Option<()> {
    let mut bits = Bits::new(body);
    // From this subband on, the channels share their samples and differ only in scale.
    let shared_from = header.joint_mode().map_or(SUBBANDS, |mode| 4 + 4 * mode as usize);
    let subbands = read_subbands(header, shared_from, &mut bits);
    let run = if header.layer == 1 { 1 } else { 3 };
    slots.iter_mut().for_each(|slots| slots.as_flattened_mut().fill(0.0));
    for part in 0..12 {
        for (index, pair) in
            subbands.iter().enumerate().filter(|(_, pair)| pair[0].levels | pair[1].levels != 0)
        {
            let mut codes = [0; 3];
            for (channel, subband) in
                pair.iter().enumerate().filter(|(_, subband)| subband.levels > 0)
            {
                if channel == 0 || index < shared_from {
                    codes = read_codes(&mut bits, subband.levels, run);
                }
                for (slot, code) in slots[channel][part * run..].iter_mut().zip(codes).take(run) {
                    slot[index] = (2 * code as i32 + 1 - subband.levels as i32) as f32
                        * subband.steps[part / 4];
                }
            }
        }
    }
    (!bits.overrun()).then_some(())
}

fn read_subbands(header: &Header, shared_from: usize, bits: &mut Bits) -> [[Subband; 2]; SUBBANDS] {
    let mut subbands = [[Subband::default(); 2]; SUBBANDS];
    for (index, pair) in subbands.iter_mut().enumerate() {
        let Some(choices) = choices(header, index) else { break };
        for channel in 0..header.channels {
            pair[channel].levels = match channel == 0 || index < shared_from {
                true => choices[bits.read(choices.len().ilog2()) as usize].into(),
                false => pair[0].levels,
            };
        }
    }
    // Which thirds of the frame bring a scale of their own. Layer I has one for all.
    let mut patterns = [[true, false, false]; 2 * SUBBANDS];
    let used = subbands.as_flattened().iter().filter(|subband| subband.levels > 0).count();
    if header.layer == 2 {
        let choices =
            [[true, true, true], [true, false, true], [true, false, false], [true, true, false]];
        patterns[..used].fill_with(|| choices[bits.read(2) as usize]);
    }
    let in_use = subbands.as_flattened_mut().iter_mut().filter(|subband| subband.levels > 0);
    for (subband, pattern) in in_use.zip(patterns) {
        let mut step = 0.0;
        subband.steps = pattern.map(|is_new| {
            if is_new {
                let index = bits.read(6);
                let scale =
                    [2.0, 1.587_401, 1.259_921][index as usize % 3] / (1 << (index / 3)) as f32;
                step = scale / subband.levels as f32;
            }
            step
        });
    }
    subbands
}

/// Reads `run` samples. Three samples of few levels are stored as one number.
#[inline(always)]
fn read_codes(bits: &mut Bits, levels: u32, run: usize) -> [u32; 3] {
    let width = levels.ilog2() + 1;
    let split =
        |code: u32, levels: u32| [code % levels, code / levels % levels, code / levels / levels];
    match (run, levels) {
        (1, _) => [bits.read(width), 0, 0],
        (_, 3) => split(bits.read(5), 3),
        (_, 5) => split(bits.read(7), 5),
        (_, 9) => split(bits.read(10), 9),
        _ => [bits.read(width), bits.read(width), bits.read(width)],
    }
}
