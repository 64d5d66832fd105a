//! MPEG audio, Layers I to III.

mod header;
mod layer2;

use ::symphonia::core::codecs::audio::AudioDecoder;
use ::symphonia::core::codecs::audio::well_known::{CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3};
use ::symphonia::default::codecs::MpaDecoder;

pub use self::header::Header;
use super::{Codec, Decoded, Fault, Signal, symphonia};
use crate::block::Block;
use crate::error::{Error, Result};

pub struct Mpeg {
    signal: Signal,
    first: Header,
    decoder: MpaDecoder,
    /// The channels that `decoder` is set up for, which a rewritten Layer II frame may change.
    decoder_channels: usize,
    /// How many packets in a row have had another rate or channel count than the first.
    strays: u32,
    stray_shape: (u32, usize),
}

impl Mpeg {
    /// Takes the format from the first frame, since containers often state it wrongly.
    pub fn new(first_frame: &[u8]) -> Result<Self> {
        let first = Header::parse(first_frame)
            .ok_or_else(|| Error::corrupt("the first MPEG audio frame is damaged"))?;
        if first.bitrate == 0 {
            return Err(Error::unsupported("free-format MPEG audio"));
        }
        let signal = Signal::new(first.codec(), first.sample_rate, first.channels)?;
        let (decoder, decoder_channels) = (new_decoder(&first), first.channels);
        Ok(Self { signal, first, decoder, decoder_channels, strays: 0, stray_shape: (0, 0) })
    }

    /// One stray header is damage. Several alike are a new format, in a container that hides it.
    fn check_shape(&mut self, header: &Header) -> Decoded {
        let expected = (self.first.sample_rate, self.first.channels);
        let found = (header.sample_rate, header.channels);
        self.strays = if found == self.stray_shape { self.strays + 1 } else { 1 };
        self.stray_shape = found;
        match self.strays {
            _ if found == expected => Ok(()),
            ..4 => Err(Fault::Damaged),
            _ => Err(Fault::Fatal(Error::format_change(expected, found))),
        }
    }
}

fn new_decoder(header: &Header) -> MpaDecoder {
    let codec = [CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3][usize::from(header.layer) - 1];
    MpaDecoder::try_new(&symphonia::parameters(codec, &[]), &Default::default())
        .expect("all three layers are compiled in")
}

impl Codec for Mpeg {
    fn signal(&self) -> Signal {
        self.signal
    }

    fn measure(&mut self, _packet: &[u8]) -> Option<u64> {
        Some(self.first.frames().into())
    }

    fn decode(&mut self, packet: &[u8], _index: u64, block: &mut Block) -> Decoded {
        let header = Header::parse(packet).ok_or(Fault::Damaged)?;
        self.check_shape(&header)?;
        let twin = layer2::is_forbidden(&header).then(|| layer2::allowed_twin(&header, packet));
        let (packet, channels) = match &twin {
            None => (packet, header.channels),
            Some(Some(twin)) => (twin.as_slice(), 2),
            Some(None) => {
                return Err(Fault::Fatal(Error::unsupported("mono MP2 at 384 kbit/s and 32 kHz")));
            }
        };
        if channels != self.decoder_channels {
            (self.decoder, self.decoder_channels) = (new_decoder(&self.first), channels);
        }
        symphonia::decode(&mut self.decoder, packet, block)
    }

    fn reset(&mut self) {
        self.decoder.reset();
    }

    /// Two frames fill the filter banks. In Layer III their data may begin as many frames
    /// earlier as the bit reservoir spans at the lowest bit rate.
    fn preroll(&self) -> usize {
        match (self.first.layer, self.first.is_mpeg1) {
            (3, true) => 2 + 9,
            (3, false) => 2 + 85,
            _ => 2,
        }
    }

    fn is_always_finite(&self) -> bool {
        true
    }
}
