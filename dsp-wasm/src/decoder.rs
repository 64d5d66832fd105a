//! Binds the `decode` crate.

use crate::exchange::with_output;
use wasm_bindgen::prelude::*;
use wavemill_decode::{Code, Decoder, Error, Source};

#[wasm_bindgen]
extern "C" {
    /// Reads a file into this instance's memory. It must not throw.
    #[wasm_bindgen(
        typescript_type = "{ fill(position: number, address: number, length: number): boolean }"
    )]
    pub type Reader;

    #[wasm_bindgen(method)]
    fn fill(this: &Reader, position: f64, address: *mut u8, length: usize) -> bool;
}

struct ReaderSource {
    reader: Reader,
    size: u64,
}

impl Source for ReaderSource {
    fn size(&self) -> u64 {
        self.size
    }

    fn read_at(&mut self, position: u64, into: &mut [u8]) -> Result<(), Error> {
        match self.reader.fill(position as f64, into.as_mut_ptr(), into.len()) {
            true => Ok(()),
            false => Err(Error::new(Code::Io, "the file could not be read")),
        }
    }
}

#[wasm_bindgen]
pub struct FileDecoder(Decoder);

#[wasm_bindgen]
impl FileDecoder {
    #[wasm_bindgen(constructor)]
    pub fn new(reader: Reader, size: f64) -> Result<FileDecoder, JsError> {
        Ok(FileDecoder(Decoder::open(ReaderSource { reader, size: size as u64 })?))
    }

    pub fn format(&self) -> String {
        self.0.info().format.into()
    }

    pub fn codec(&self) -> String {
        self.0.info().codec.into()
    }

    #[wasm_bindgen(js_name = sampleRate)]
    pub fn sample_rate(&self) -> u32 {
        self.0.info().sample_rate
    }

    pub fn channels(&self) -> usize {
        self.0.info().channels
    }

    #[wasm_bindgen(js_name = bitDepth)]
    pub fn bit_depth(&self) -> Option<u32> {
        self.0.info().bit_depth
    }

    /// Names and values in turn.
    pub fn tags(&self) -> Vec<String> {
        self.0.info().tags.iter().flat_map(|(name, value)| [name.clone(), value.clone()]).collect()
    }

    pub fn skip(&mut self, frames: f64) -> Result<(), JsError> {
        Ok(self.0.skip(frames as u64)?)
    }

    pub fn scan(&mut self) -> Result<f64, JsError> {
        Ok(self.0.scan()? as f64)
    }

    /// Makes the next block the output, and tells whether there was one.
    pub fn advance(&mut self) -> Result<bool, JsError> {
        let channels = self.channels();
        Ok(with_output(channels, |planes| self.0.next_block(planes))?)
    }

    #[wasm_bindgen(js_name = takeWarnings)]
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.0.take_warnings()
    }
}
