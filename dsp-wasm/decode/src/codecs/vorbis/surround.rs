//! Decodes with lewton, which is slower than Symphonia. Symphonia 0.6 mixes up the residues of
//! channels that are coded apart, and undoes several couplings in the wrong order.

use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};

use super::channel_for;
use crate::block::Block;

pub struct Surround {
    identification: IdentHeader,
    setup: SetupHeader,
    overlap: PreviousWindowRight,
    /// The samples that lewton gave ahead of their packet. Absent before the first packet.
    early: Option<Vec<Vec<f32>>>,
}

impl Surround {
    pub fn new(identification: &[u8], setup: &[u8]) -> Option<Self> {
        let identification = read_header_ident(identification).ok()?;
        let exponents = (identification.blocksize_0, identification.blocksize_1);
        let setup = read_header_setup(setup, identification.audio_channels, exponents).ok()?;
        Some(Self { identification, setup, overlap: PreviousWindowRight::new(), early: None })
    }

    /// A packet's frames end at the middle of its window, but lewton goes on to where the window
    /// starts to fall, `lead` frames later.
    pub fn decode(&mut self, packet: &[u8], lead: usize, block: &mut Block) -> Option<()> {
        let mut planes = self.read(packet)?;
        if let Some(early) = &self.early {
            let channels = planes.len();
            for (channel, plane) in block.planes_mut().iter_mut().enumerate() {
                let source = channel_for(channel, channels);
                plane.extend_from_slice(&early[source]);
                plane.extend_from_slice(&planes[source][..planes[source].len().checked_sub(lead)?]);
            }
        } else if lead > 0 {
            // lewton gives nothing of a first packet, not even its lead.
            planes = self.read(packet)?;
        }
        planes.iter_mut().for_each(|plane| drop(plane.drain(..plane.len().saturating_sub(lead))));
        self.early = Some(planes);
        Some(())
    }

    pub fn reset(&mut self) {
        (self.overlap, self.early) = (PreviousWindowRight::new(), None);
    }

    fn read(&mut self, packet: &[u8]) -> Option<Vec<Vec<f32>>> {
        read_audio_packet_generic(&self.identification, &self.setup, packet, &mut self.overlap).ok()
    }
}
