//! Each takes a 16-bit stereo WAV at 44.1 kHz, and returns its size as FLAC or its loudness.

use crate::decode::each_block;
use ebur128::{EbuR128, Mode};
use flac_codec::byteorder::LittleEndian;
use flac_codec::encode::{FlacByteWriter, Options};
use std::io::{Cursor, Write};
use wavemill_encode::FlacEncoder;
use wavemill_level::Loudness;
use wavemill_signal::pcm::{Interleaver, SampleFormat};

fn each_chunk(mut take: impl FnMut(&[u8])) {
    let mut interleaver = Interleaver::new(SampleFormat::I16);
    each_block(|planes| take(interleaver.push(planes)));
}

#[unsafe(no_mangle)]
pub extern "C" fn flac_wavemill() -> usize {
    let mut encoder = FlacEncoder::new(44100, 2, 16);
    let mut size = 0;
    each_chunk(|bytes| size += encoder.push(bytes).len());
    size + encoder.finish().len()
}

#[unsafe(no_mangle)]
pub extern "C" fn flac_crate() -> usize {
    let mut file = Cursor::new(Vec::new());
    let options = Options::default().fast_channel_correlation(true).no_padding().no_seektable();
    let mut writer =
        FlacByteWriter::<_, LittleEndian>::new(&mut file, options, 44100, 16, 2, None).unwrap();
    each_chunk(|bytes| writer.write_all(bytes).unwrap());
    writer.finalize().unwrap();
    file.get_ref().len()
}

#[unsafe(no_mangle)]
pub extern "C" fn loudness_wavemill() -> f64 {
    let mut meter = Loudness::new(44100, 2);
    each_block(|planes| meter.push(planes));
    meter.integrated().unwrap()
}

#[unsafe(no_mangle)]
pub extern "C" fn loudness_crate() -> f64 {
    let mut meter = EbuR128::new(2, 44100, Mode::I).unwrap();
    each_block(|planes| meter.add_frames_planar_f32(&[&planes[0], &planes[1]]).unwrap());
    meter.loudness_global().unwrap()
}
