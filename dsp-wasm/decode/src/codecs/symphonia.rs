//! What the codecs that come from Symphonia have in common.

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
    const FULL_SCALE: f32 = (1u32 << 31) as f32;
    let packet = PacketRef::new(0, Timestamp::ZERO, Duration::ZERO, packet);
    let decoded = decoder.decode_ref(&packet).map_err(|_| Fault::Damaged)?;
    for (channel, plane) in block.planes_mut().iter_mut().enumerate() {
        match &decoded {
            GenericAudioBufferRef::F32(buffer) => {
                plane.extend_from_slice(buffer.plane(channel).ok_or(Fault::Damaged)?);
            }
            GenericAudioBufferRef::S32(buffer) => {
                let samples = buffer.plane(channel).ok_or(Fault::Damaged)?;
                plane.extend(samples.iter().map(|&sample| sample as f32 / FULL_SCALE));
            }
            _ => unreachable!("Symphonia's codecs give f32 or i32"),
        }
    }
    Ok(())
}
