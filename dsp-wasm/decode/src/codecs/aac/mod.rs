//! AAC-LC (ISO/IEC 14496-3, subpart 4).
//!
//! Symphonia's decoder stops at two channels, passes HE-AAC at half its rate without a word, and
//! draws its noise from a generator that cannot be set, so that no skip could be exact.

mod bands;
mod codes;
mod config;
mod frame;
mod huffman;
mod layout;
mod noise;
mod spectrum;
mod synthesis;
mod tns;

pub use self::config::SAMPLE_RATES;
use self::frame::Frame;
use self::layout::Layout;
use self::noise::{Noise, PERIOD_PACKETS};
use self::synthesis::{Overlap, Synthesis};
use super::{Codec, Decoded, Fault, Signal};
use crate::block::Block;
use crate::error::{Error, Result};

/// The frames in every packet, and so the lines in a spectrum.
pub const FRAMES: usize = 1024;
const SHORT_FRAMES: usize = 128;

struct Aac {
    signal: Signal,
    layout: Layout,
    /// Whether a packet has borne out the header's channels.
    is_confirmed: bool,
    frame: Frame,
    noise: Noise,
    synthesis: Synthesis,
    overlaps: Vec<Overlap>,
}

/// `config` is an AudioSpecificConfig.
pub fn open(config: &[u8]) -> Result<Box<dyn Codec>> {
    let (sample_rate, layout) = config::parse(config)?;
    Aac::open(sample_rate, layout)
}

/// For formats with no AudioSpecificConfig. Channel configuration 0 leaves the layout to the
/// first packet.
pub fn open_bare(
    object_type: u32,
    sample_rate: u32,
    configuration: u32,
    first_packet: &[u8],
) -> Result<Box<dyn Codec>> {
    config::check_object_type(object_type)?;
    let layout = Layout::standard(configuration).or_else(|| {
        let mut frame = Frame::new(sample_rate);
        frame.read(first_packet, &mut Noise::new())?;
        frame.program.take().or_else(|| Some(Layout::as_found(&frame.elements)))
    });
    let layout = layout.ok_or_else(|| Error::corrupt("the first AAC packet is damaged"))?;
    Aac::open(sample_rate, layout)
}

impl Aac {
    fn open(sample_rate: u32, layout: Layout) -> Result<Box<dyn Codec>> {
        Ok(Box::new(Self {
            signal: Signal::new("aac", sample_rate, layout.channels())?,
            layout,
            is_confirmed: false,
            frame: Frame::new(sample_rate),
            noise: Noise::new(),
            synthesis: Synthesis::new(),
            overlaps: Vec::new(),
        }))
    }

    /// Only a packet that is sound to its last byte is evidence of another format, since damage
    /// can look like anything.
    fn check_frame(&self) -> Decoded {
        let Signal { sample_rate, channels, .. } = self.signal;
        let error = if self.frame.has_sbr {
            Error::unsupported(config::HE_AAC)
        } else if self.frame.channels() != channels {
            Error::format_change((sample_rate, channels), (sample_rate, self.frame.channels()))
        } else {
            return Ok(());
        };
        Err(if self.frame.fills_packet { Fault::Fatal(error) } else { Fault::Damaged })
    }
}

impl Codec for Aac {
    fn signal(&self) -> Signal {
        self.signal
    }

    fn measure(&mut self, _packet: &[u8]) -> Option<u64> {
        Some(FRAMES as u64)
    }

    fn decode(&mut self, packet: &[u8], index: u64, block: &mut Block) -> Decoded {
        self.noise.start_packet(index);
        self.frame.read(packet, &mut self.noise).ok_or(Fault::Damaged)?;
        self.check_frame()?;
        let sources = self.layout.sources(&self.frame.elements).ok_or(Fault::Damaged)?;
        self.overlaps.resize_with(sources.len(), Overlap::new);
        let outputs = self.overlaps.iter_mut().zip(block.planes_mut());
        for (source, (overlap, plane)) in sources.into_iter().zip(outputs) {
            self.synthesis.run(&self.frame.spectra[source], overlap, plane);
        }
        Ok(())
    }

    fn reset(&mut self) {
        self.overlaps.clear();
    }

    fn preroll(&self) -> usize {
        PERIOD_PACKETS as usize
    }

    /// Some writers state stereo whatever they hold, so there the packets decide.
    fn inspect(&mut self, packet: &[u8]) -> Result<()> {
        if self.frame.read(packet, &mut Noise::new()).is_none() {
            return Ok(());
        }
        if !self.is_confirmed && self.frame.fills_packet {
            self.is_confirmed = true;
            if self.signal.channels <= 2 && self.frame.channels() <= 2 {
                self.layout = Layout::as_found(&self.frame.elements);
                self.signal.channels = self.layout.channels();
            }
        }
        match self.check_frame() {
            Err(Fault::Fatal(error)) => Err(error),
            _ => Ok(()),
        }
    }
}
