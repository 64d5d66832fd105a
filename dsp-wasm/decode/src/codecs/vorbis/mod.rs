//! Vorbis.

mod setup;

use ::symphonia::core::codecs::audio::AudioDecoder;
use ::symphonia::core::codecs::audio::well_known::CODEC_ID_VORBIS;
use ::symphonia::default::codecs::VorbisDecoder;

use super::{Codec, Decoded, Signal, symphonia};
use crate::block::Block;
use crate::bytes::Bytes;
use crate::error::{Error, Result};

const IDENTIFICATION_BYTES: usize = 30;

pub struct Vorbis {
    signal: Signal,
    /// The block size of each mode.
    block_sizes: Vec<u64>,
    last_measured: Option<u64>,
    decoder: VorbisDecoder,
}

impl Vorbis {
    pub fn new(identification: &[u8], setup: &[u8]) -> Result<Self> {
        let invalid = || Error::corrupt("the Vorbis header is damaged");
        let identification = identification.get(..IDENTIFICATION_BYTES).ok_or_else(invalid)?;
        let sample_rate = Bytes::little_endian(&identification[12..]).u32();
        let signal = Signal::new("vorbis", sample_rate, identification[11].into())?;
        let exponents = [identification[28] & 15, identification[28] >> 4];
        let modes = setup::long_modes(setup, signal.channels).ok_or_else(invalid)?;
        let block_sizes = modes.iter().map(|&long| 1 << exponents[usize::from(long)]).collect();
        let parameters = symphonia::parameters(CODEC_ID_VORBIS, &[identification, setup].concat());
        let decoder = VorbisDecoder::try_new(&parameters, &Default::default()).map_err(|_| {
            match signal.channels {
                ..=8 => invalid(),
                channels => Error::unsupported(format_args!("Vorbis with {channels} channels")),
            }
        })?;
        Ok(Self { signal, block_sizes, last_measured: None, decoder })
    }
}

impl Codec for Vorbis {
    fn signal(&self) -> Signal {
        self.signal
    }

    /// A packet completes the overlap with the one before, so the first gives nothing.
    fn measure(&mut self, packet: &[u8]) -> Option<u64> {
        let Some(&first) = packet.first() else { return Some(0) };
        let mode_mask = (1 << setup::width(self.block_sizes.len() as u32 - 1)) - 1;
        let size = *self
            .block_sizes
            .get(usize::from(first >> 1) & mode_mask)
            .filter(|_| first & 1 == 0)?;
        Some(self.last_measured.replace(size).map_or(0, |last| (last + size) / 4))
    }

    fn decode(&mut self, packet: &[u8], _index: u64, block: &mut Block) -> Decoded {
        if packet.is_empty() {
            return Ok(());
        }
        symphonia::decode(&mut self.decoder, packet, block)
    }

    fn reset(&mut self) {
        self.decoder.reset();
    }

    fn preroll(&self) -> usize {
        2
    }
}
