//! Decodes the mono and stereo streams that share each packet. The library's own multistream
//! decoder knows only the layouts that its encoder writes.

use opus_pure::OpusDecoder;

use super::{Head, SAMPLE_RATE};
use crate::block::Block;
use crate::bytes::Bytes;

pub struct Streams {
    decoders: Vec<OpusDecoder>,
    part: Vec<u8>,
    interleaved: Vec<f32>,
}

impl Streams {
    pub fn new(head: &Head) -> Self {
        let decoders = (0..head.streams).map(|stream| {
            OpusDecoder::new(SAMPLE_RATE as i32, 1 + usize::from(stream < head.coupled))
                .expect("48 kHz in mono or stereo is valid")
        });
        Self { decoders: decoders.collect(), part: Vec::new(), interleaved: Vec::new() }
    }

    /// Appends to `block`, if there is one. `None` if the packet is damaged.
    pub fn decode(
        &mut self,
        mut packet: &[u8],
        head: &Head,
        mut block: Option<&mut Block>,
    ) -> Option<()> {
        let frames = opus_pure::packet::samples_48k(packet).ok()?;
        self.interleaved.resize(2 * frames, 0.0);
        for (stream, decoder) in self.decoders.iter_mut().enumerate() {
            let mut part = packet;
            if stream + 1 < head.streams {
                packet = split_self_delimited(packet, &mut self.part)?;
                part = &self.part;
            }
            if part.is_empty()
                || decoder.decode(part, frames, &mut self.interleaved).ok()? != frames
            {
                return None;
            }
            let Some(block) = &mut block else { continue };
            for (plane, source) in block.planes_mut().iter_mut().zip(&head.sources) {
                match *source {
                    None if stream == 0 => plane.resize(plane.len() + frames, 0.0),
                    Some((from, channel)) if from == stream && stream < head.coupled => {
                        let pairs = self.interleaved.as_chunks::<2>().0;
                        plane.extend(pairs.iter().map(|pair| pair[channel] * head.gain));
                    }
                    Some((from, _)) if from == stream => {
                        plane.extend(
                            self.interleaved[..frames].iter().map(|sample| sample * head.gain),
                        );
                    }
                    _ => {}
                }
            }
        }
        Some(())
    }
}

/// Rewrites the first self-delimited packet (RFC 6716, appendix B) as an ordinary one, which is
/// the same without its last length, and gives the bytes after it.
fn split_self_delimited<'a>(bytes: &'a [u8], into: &mut Vec<u8>) -> Option<&'a [u8]> {
    let mut fields = Bytes::new(bytes);
    // The bytes that the ordinary header accounts for, and the frames that have the last length.
    let (accounted, alike) = match fields.u8() & 3 {
        0 => (0, 1),
        1 => (0, 2),
        2 => (frame_len(&mut fields), 1),
        _ => {
            let flags = fields.u8();
            let (is_variable, count) = (flags & 0x80 != 0, usize::from(flags & 0x3f));
            let padding = if flags & 0x40 != 0 { padding_len(&mut fields) } else { 0 };
            match is_variable {
                true => (padding + (1..count).map(|_| frame_len(&mut fields)).sum::<usize>(), 1),
                false => (padding, count),
            }
        }
    };
    into.clear();
    into.extend_from_slice(&bytes[..bytes.len() - fields.rest().len()]);
    let body_len = accounted + alike * frame_len(&mut fields);
    into.extend_from_slice(fields.take(body_len));
    (!fields.overrun()).then_some(fields.rest())
}

fn frame_len(fields: &mut Bytes) -> usize {
    match usize::from(fields.u8()) {
        low @ 252.. => low + 4 * usize::from(fields.u8()),
        len => len,
    }
}

fn padding_len(fields: &mut Bytes) -> usize {
    let mut len = 0;
    loop {
        match fields.u8() {
            255 => len += 254,
            last => return len + usize::from(last),
        }
    }
}
