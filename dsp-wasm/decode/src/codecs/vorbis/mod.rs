//! Vorbis.

mod setup;
mod surround;

use ::symphonia::core::codecs::audio::AudioDecoder;
use ::symphonia::core::codecs::audio::well_known::CODEC_ID_VORBIS;
use ::symphonia::default::codecs::VorbisDecoder;

use self::setup::Setup;
use self::surround::Surround;
use super::{Codec, Decoded, Fault, Signal, symphonia};
use crate::block::Block;
use crate::bytes::Bytes;
use crate::error::{Error, Result};

const IDENTIFICATION_BYTES: usize = 30;

/// Where a WAV channel lies in Vorbis order, which Opus uses too.
pub fn channel_for(wav_channel: usize, channels: usize) -> usize {
    match channels {
        3 | 5 => [0, 2, 1, 3, 4][wav_channel],
        6 => [0, 2, 1, 5, 3, 4][wav_channel],
        7 => [0, 2, 1, 6, 5, 3, 4][wav_channel],
        8 => [0, 2, 1, 7, 5, 6, 3, 4][wav_channel],
        _ => wav_channel,
    }
}

enum Engine {
    Plain(Box<VorbisDecoder>),
    Surround(Box<Surround>),
}

pub struct Vorbis {
    signal: Signal,
    /// Of the short block and the long one.
    block_sizes: [u64; 2],
    long_modes: Vec<bool>,
    last_measured: Option<u64>,
    engine: Engine,
}

impl Vorbis {
    pub fn new(identification: &[u8], setup: &[u8]) -> Result<Self> {
        let invalid = || Error::corrupt("the Vorbis header is damaged");
        let identification = identification.get(..IDENTIFICATION_BYTES).ok_or_else(invalid)?;
        let sample_rate = Bytes::little_endian(&identification[12..]).u32();
        let signal = Signal::new("vorbis", sample_rate, identification[11].into())?;
        let block_sizes = [identification[28] & 15, identification[28] >> 4].map(|log| 1 << log);
        let Setup { long_modes, is_plain } =
            Setup::read(setup, signal.channels).ok_or_else(invalid)?;
        let engine = if is_plain {
            let parameters =
                symphonia::parameters(CODEC_ID_VORBIS, &[identification, setup].concat());
            VorbisDecoder::try_new(&parameters, &Default::default())
                .ok()
                .map(Box::new)
                .map(Engine::Plain)
        } else {
            Surround::new(identification, setup).map(Box::new).map(Engine::Surround)
        };
        Ok(Self {
            signal,
            block_sizes,
            long_modes,
            last_measured: None,
            engine: engine.ok_or_else(invalid)?,
        })
    }

    /// Whether a packet has the long block, and if so whether it says that the next has too.
    fn blocks(&self, packet: &[u8]) -> Option<(bool, bool)> {
        let bits = Bytes::little_endian(packet).u16();
        let mode_bits = setup::width(self.long_modes.len() as u32 - 1);
        let is_long = *self.long_modes.get(usize::from(bits >> 1) & ((1 << mode_bits) - 1))?;
        (bits & 1 == 0).then_some((is_long, bits >> (mode_bits + 2) & 1 == 1))
    }
}

impl Codec for Vorbis {
    fn signal(&self) -> Signal {
        self.signal
    }

    /// A packet completes the overlap with the one before, so the first gives nothing.
    fn measure(&mut self, packet: &[u8]) -> Option<u64> {
        if packet.is_empty() {
            return Some(0);
        }
        let size = self.block_sizes[usize::from(self.blocks(packet)?.0)];
        Some(self.last_measured.replace(size).map_or(0, |last| (last + size) / 4))
    }

    fn decode(&mut self, packet: &[u8], _index: u64, block: &mut Block) -> Decoded {
        let [short, long] = self.block_sizes;
        let lead = if self.blocks(packet) == Some((true, false)) { (long - short) / 4 } else { 0 };
        match &mut self.engine {
            _ if packet.is_empty() => Ok(()),
            Engine::Plain(decoder) => symphonia::decode(decoder.as_mut(), packet, block),
            Engine::Surround(decoder) => {
                decoder.decode(packet, lead as usize, block).ok_or(Fault::Damaged)
            }
        }
    }

    fn reset(&mut self) {
        match &mut self.engine {
            Engine::Plain(decoder) => decoder.reset(),
            Engine::Surround(decoder) => decoder.reset(),
        }
    }

    fn preroll(&self) -> usize {
        2
    }
}
