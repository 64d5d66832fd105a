//! The calls into a decoder of Symphonia's that gives floats.

use symphonia::core::audio::{Audio, GenericAudioBufferRef};
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters, AudioDecoder};
use symphonia::core::packet::PacketRef;
use symphonia::core::units::{Duration, Timestamp};

use super::{Decoded, Fault};
use crate::block::Block;

pub fn parameters(codec: AudioCodecId, header: &[u8]) -> AudioCodecParameters {
    let mut parameters = AudioCodecParameters::new();
    parameters.for_codec(codec).with_extra_data(header.into());
    parameters
}

/// Decodes a packet, and appends as many of its channels as `block` has.
pub fn decode(decoder: &mut dyn AudioDecoder, packet: &[u8], block: &mut Block) -> Decoded {
    let packet = PacketRef::new(0, Timestamp::ZERO, Duration::ZERO, packet);
    let Ok(GenericAudioBufferRef::F32(decoded)) = decoder.decode_ref(&packet) else {
        return Err(Fault::Damaged);
    };
    for (channel, plane) in block.planes_mut().iter_mut().enumerate() {
        plane.extend_from_slice(decoded.plane(channel).ok_or(Fault::Damaged)?);
    }
    Ok(())
}
