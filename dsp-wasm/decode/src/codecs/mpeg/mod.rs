//! MPEG audio, Layers I to III (ISO/IEC 11172-3 and 13818-3).

mod header;
mod layer12;
mod layer3;
mod synthesis;

pub use self::header::Header;
use self::layer3::Layer3;
use self::synthesis::{SUBBANDS, Slots, Synthesis};
use super::{Codec, Decoded, Fault, Signal};
use crate::block::Block;
use crate::error::{Error, Result};

pub struct Mpeg {
    signal: Signal,
    first: Header,
    layer3: Layer3,
    slots: [Slots; 2],
    filter_banks: [Synthesis; 2],
    /// Whether the last frame did not decode, though its bytes may still serve the next.
    has_failed: bool,
    /// How many packets in a row have had another rate or channel count than the first.
    strays: u32,
    stray_shape: (u32, usize),
}

impl Mpeg {
    /// Takes the format from the first frame, since containers often state it wrongly.
    pub fn new(first_frame: &[u8]) -> Result<Self> {
        let first = Header::parse(first_frame)
            .ok_or_else(|| Error::corrupt("the first MPEG audio frame is damaged"))?;
        Ok(Self {
            signal: Signal::new(first.codec(), first.sample_rate, first.channels)?,
            first,
            layer3: Layer3::new(first.sample_rate),
            slots: [[[0.0; _]; _]; 2],
            filter_banks: [Synthesis::new(), Synthesis::new()],
            has_failed: false,
            strays: 0,
            stray_shape: (0, 0),
        })
    }

    /// One stray header is damage. Several alike are a new format, in a container that hides it.
    fn check_shape(&mut self, header: &Header) -> Decoded {
        let expected = (self.first.sample_rate, self.first.channels);
        let found = (header.sample_rate, header.channels);
        self.strays = if found == self.stray_shape { self.strays.saturating_add(1) } else { 1 };
        self.stray_shape = found;
        match self.strays {
            _ if found == expected => Ok(()),
            ..4 => Err(Fault::Damaged),
            _ => Err(Fault::Fatal(Error::format_change(expected, found))),
        }
    }
}

impl Codec for Mpeg {
    fn signal(&self) -> Signal {
        self.signal
    }

    fn measure(&mut self, _packet: &[u8]) -> Option<u64> {
        Some(self.first.frames().into())
    }

    fn decode(&mut self, packet: &[u8], _index: u64, block: &mut Block) -> Decoded {
        let header = Header::parse(packet).filter(|header| header.layer == self.first.layer);
        let header = header.ok_or(Fault::Damaged)?;
        self.check_shape(&header)?;
        let body = packet.get(if header.has_crc() { 6 } else { 4 }..).ok_or(Fault::Damaged)?;
        let decoded = match header.layer {
            3 => self.layer3.decode(&header, body, &mut self.slots),
            _ => layer12::decode(&header, body, &mut self.slots),
        };
        self.has_failed = decoded.is_none();
        decoded.ok_or(Fault::Damaged)?;
        for (channel, plane) in block.planes_mut().iter_mut().enumerate() {
            self.filter_banks[channel].run(
                &self.slots[channel],
                header.frames() as usize / SUBBANDS,
                plane,
            );
        }
        Ok(())
    }

    fn reset(&mut self) {
        if !std::mem::take(&mut self.has_failed) {
            self.layer3.drop_reservoir();
        }
        self.layer3.silence();
        self.filter_banks.fill_with(Synthesis::new);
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
