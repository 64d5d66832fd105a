//! Apple Lossless.

use ::symphonia::core::codecs::audio::well_known::CODEC_ID_ALAC;
use ::symphonia::default::codecs::AlacDecoder;

use super::{Codec, Decoded, Signal, symphonia};
use crate::bits::Bits;
use crate::block::Block;
use crate::bytes::Bytes;
use crate::error::{Error, Result};

const CONFIG_BYTES: usize = 24;

pub struct Alac {
    signal: Signal,
    packet_frames: u32,
    decoder: AlacDecoder,
}

impl Alac {
    /// `cookie` is the configuration, with or without the atom headers that wrap it.
    pub fn new(mut cookie: &[u8]) -> Result<Self> {
        let invalid = || Error::corrupt("the ALAC header is damaged");
        while cookie.len() >= 12 && matches!(&cookie[4..8], b"frma" | b"alac") {
            cookie = &cookie[12..];
        }
        let config = cookie.get(..CONFIG_BYTES).ok_or_else(invalid)?;
        let (packet_frames, bits) = (Bytes::new(config).u32(), config[5]);
        let signal = Signal::new("alac", Bytes::new(&config[20..]).u32(), config[9].into())?;
        let rice_limit = config[8];
        if packet_frames == 0
            || !matches!(bits, 16 | 20 | 24 | 32)
            || !(1..32).contains(&rice_limit)
        {
            return Err(invalid());
        }
        let parameters = symphonia::parameters(CODEC_ID_ALAC, config);
        let decoder =
            AlacDecoder::try_new(&parameters, &Default::default()).map_err(|_| invalid())?;
        Ok(Self { signal: signal.with_bit_depth(bits.into()), packet_frames, decoder })
    }
}

impl Codec for Alac {
    fn signal(&self) -> Signal {
        self.signal
    }

    fn measure(&mut self, packet: &[u8]) -> Option<u64> {
        let mut bits = Bits::new(packet);
        let (unused, is_partial) = (bits.skip(7).read(12), bits.flag());
        let frames = if is_partial { bits.skip(3).read(32) } else { self.packet_frames };
        (unused == 0 && frames <= self.packet_frames).then_some(frames.into())
    }

    fn decode(&mut self, packet: &[u8], _index: u64, block: &mut Block) -> Decoded {
        symphonia::decode(&mut self.decoder, packet, block)
    }

    fn is_always_finite(&self) -> bool {
        true
    }
}
