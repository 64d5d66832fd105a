//! Opus (RFC 6716), always at 48 kHz.
//!
//! An Opus decoder forgets its past quickly but never provably, so no preroll alone makes a skip
//! exact. Therefore every decode, whole or not, hands over to fresh decoders at the same packets,
//! having warmed them on the packets just before.

mod head;
mod streams;

pub use self::head::Head;
use self::streams::Streams;
use super::{Codec, Decoded, Fault, Signal};
use crate::block::Block;
use crate::error::Result;

const SAMPLE_RATE: u32 = 48_000;
/// The packets from one handover to the next.
const SHIFT_PACKETS: u64 = 1024;
/// Three times what libopus was seen to need to reach the same bits.
const WARMING_PACKETS: u64 = 48;

struct Opus {
    signal: Signal,
    head: Head,
    /// The decoders of the even shift and the odd one, each with the number of its shift.
    crews: [Option<(u64, Streams)>; 2],
}

/// `config` is an identification header, from `OpusHead` on.
pub fn open(config: &[u8]) -> Result<Box<dyn Codec>> {
    with_head(Head::parse(config)?)
}

pub fn with_head(head: Head) -> Result<Box<dyn Codec>> {
    let signal = Signal::new("opus", SAMPLE_RATE, head.sources.len())?;
    Ok(Box::new(Opus { signal, head, crews: [None, None] }))
}

impl Opus {
    fn run(&mut self, shift: u64, packet: &[u8], block: Option<&mut Block>) -> Decoded {
        let crew = &mut self.crews[(shift % 2) as usize];
        crew.take_if(|crew| crew.0 != shift);
        let (_, streams) = crew.get_or_insert_with(|| (shift, Streams::new(&self.head)));
        streams.decode(packet, &self.head, block).ok_or(Fault::Damaged)
    }
}

impl Codec for Opus {
    fn signal(&self) -> Signal {
        self.signal
    }

    fn measure(&mut self, packet: &[u8]) -> Option<u64> {
        opus_pure::packet::samples_48k(packet).ok().map(|frames| frames as u64)
    }

    fn decode(&mut self, packet: &[u8], index: u64, block: &mut Block) -> Decoded {
        let shift = index / SHIFT_PACKETS;
        if (index + WARMING_PACKETS) / SHIFT_PACKETS > shift {
            self.run(shift + 1, packet, None)?;
        }
        self.run(shift, packet, Some(block))
    }

    fn reset(&mut self) {
        self.crews = [None, None];
    }

    fn preroll(&self) -> usize {
        (SHIFT_PACKETS + WARMING_PACKETS) as usize
    }

    fn delay(&self) -> u64 {
        self.head.pre_skip
    }
}
