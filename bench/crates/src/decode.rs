//! Each decodes the file to planar floats, and returns its frames.

use crate::FILE;
use std::io::Cursor;
use symphonia::core::formats::{TrackType, probe::Hint};
use symphonia::core::io::MediaSourceStream;
use symphonia::default::{get_codecs, get_probe};
use wavemill_decode::{Decoder, Result, Source};

struct InMemory(&'static [u8]);

impl Source for InMemory {
    fn size(&self) -> u64 {
        self.0.len() as u64
    }

    fn read_at(&mut self, position: u64, into: &mut [u8]) -> Result<()> {
        into.copy_from_slice(&self.0[position as usize..][..into.len()]);
        Ok(())
    }
}

/// Gives each block of the file to `take`.
pub fn each_block(mut take: impl FnMut(&[Vec<f32>])) {
    let mut decoder = Decoder::open(InMemory(FILE.get())).unwrap();
    let mut planes = vec![Vec::new(); decoder.info().channels];
    while decoder.next_block(&mut planes).unwrap() {
        take(&planes);
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn decode_wavemill() -> usize {
    let mut frames = 0;
    each_block(|planes| frames += planes[0].len());
    frames
}

#[unsafe(no_mangle)]
pub extern "C" fn decode_symphonia() -> usize {
    let stream = MediaSourceStream::new(Box::new(Cursor::new(FILE.get())), Default::default());
    let mut reader =
        get_probe().probe(&Hint::new(), stream, Default::default(), Default::default()).unwrap();
    let track = reader.default_track(TrackType::Audio).unwrap();
    let parameters = track.codec_params.as_ref().unwrap().audio().unwrap();
    let mut decoder = get_codecs().make_audio_decoder(parameters, &Default::default()).unwrap();
    let (mut planes, mut frames) = (Vec::<Vec<f32>>::new(), 0);
    while let Some(packet) = reader.next_packet().unwrap() {
        let block = decoder.decode(&packet).unwrap();
        block.copy_to_vecs_planar(&mut planes);
        frames += block.frames();
    }
    frames
}
