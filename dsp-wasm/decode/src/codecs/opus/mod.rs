//! Opus (RFC 6716), always at 48 kHz.
//!
//! An Opus decoder need never forget its past, so no preroll alone makes a skip exact. Therefore
//! every decode, whole or not, hands over to a fresh decoder at the same packets, having warmed it
//! on those just before. The transform layer (CELT) reaches the same samples while it warms, so it
//! hands over often. The speech layer (SILK) rounds differently ever after, so it does so seldom.

mod head;
mod streams;

use opus_pure::{OpusMode, packet};

pub use self::head::Head;
use self::streams::Streams;
use super::{Codec, Decoded, Fault, Signal};
use crate::block::Block;
use crate::error::Result;

const SAMPLE_RATE: u32 = 48_000;
// These count packets, which mostly last 20 ms.
const WARMING: u64 = 48;
const SHORT_SHIFT: u64 = 1024;
const LONG_SHIFT: u64 = 32 * SHORT_SHIFT;
/// How far measuring may run ahead of a skip: an Ogg page, or a Matroska block.
const MEASURED_AHEAD: u64 = 256;

struct Opus {
    signal: Signal,
    head: Head,
    decoder: Option<Streams>,
    relief: Option<Streams>,
    /// How many of the packets last measured settle quickly.
    settling_run: u64,
    preroll: u64,
}

/// `config` is an identification header, from `OpusHead` on.
pub fn open(config: &[u8]) -> Result<Box<dyn Codec>> {
    with_head(Head::parse(config)?)
}

pub fn with_head(head: Head) -> Result<Box<dyn Codec>> {
    let signal = Signal::new("opus", SAMPLE_RATE, head.sources.len())?;
    Ok(Box::new(Opus { signal, head, decoder: None, relief: None, settling_run: 0, preroll: 0 }))
}

impl Opus {
    /// Whether a decoder soon forgets what came before packets like this one. The shortest ones
    /// are concealed from the past, and the first bytes tell only of the first stream.
    fn settles(&self, bytes: &[u8]) -> bool {
        self.head.streams == 1
            && bytes.len() > 2
            && matches!(packet::mode(bytes), Ok(OpusMode::CeltOnly))
            && packet::samples_48k(bytes).is_ok_and(|frames| frames >= 480)
    }

    /// Warms the next decoder, or puts it to work, as the packet's number says.
    fn relieve(&mut self, packet: &[u8], index: u64) -> Option<()> {
        if index.is_multiple_of(SHORT_SHIFT) && self.relief.is_some() {
            self.decoder = self.relief.take();
        }
        if (index + WARMING).is_multiple_of(SHORT_SHIFT) {
            self.relief = Some(Streams::new(&self.head));
        }
        let is_due = (index + WARMING) % LONG_SHIFT < WARMING;
        if !is_due && !self.settles(packet) {
            self.relief = None;
        }
        self.relief.as_mut().map_or(Some(()), |relief| relief.decode(packet, &self.head, None))
    }
}

impl Codec for Opus {
    fn signal(&self) -> Signal {
        self.signal
    }

    fn measure(&mut self, bytes: &[u8]) -> Option<u64> {
        const SHORT_PREROLL: u64 = SHORT_SHIFT + WARMING + MEASURED_AHEAD;
        self.settling_run = if self.settles(bytes) { self.settling_run + 1 } else { 0 };
        self.preroll = match self.settling_run {
            SHORT_PREROLL.. => SHORT_PREROLL,
            _ => (self.preroll + 1).min(LONG_SHIFT + WARMING),
        };
        packet::samples_48k(bytes).ok().map(|frames| frames as u64)
    }

    fn decode(&mut self, packet: &[u8], index: u64, block: &mut Block) -> Decoded {
        self.relieve(packet, index).ok_or(Fault::Damaged)?;
        let decoder = self.decoder.get_or_insert_with(|| Streams::new(&self.head));
        decoder.decode(packet, &self.head, Some(block)).ok_or(Fault::Damaged)
    }

    fn reset(&mut self) {
        (self.decoder, self.relief) = (None, None);
    }

    fn preroll(&self) -> usize {
        self.preroll as usize
    }

    fn delay(&self) -> u64 {
        self.head.pre_skip
    }
}
