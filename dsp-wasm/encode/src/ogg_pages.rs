//! A repair to the pages of a short Ogg Vorbis file (RFC 3533).

use crc::{Algorithm, CRC_32_CKSUM, Crc};

static CRC: Crc<u32> = Crc::<u32>::new(&Algorithm { xorout: 0, ..CRC_32_CKSUM });

const FLAGS: usize = 5;
const GRANULE: usize = 6;
const SEQUENCE: usize = 18;
const CHECKSUM: usize = 22;
const SEGMENT_COUNT: usize = 26;
/// In the identification header, on the first page.
const BLOCK_SIZES: usize = 28 + 28;
const END_OF_STREAM: u8 = 4;
/// libvorbis puts its three headers on two pages.
const FIRST_AUDIO_PAGE: u32 = 2;

/// Passes on libvorbis's output. Where one page holds all of the audio, ffmpeg counts the first
/// packet, which gives no samples, and so cuts the end wrongly; such a page is split in two.
#[derive(Default)]
pub struct PageSplitter {
    /// Of a short and a long block.
    block_sizes: Option<[u64; 2]>,
}

impl PageSplitter {
    /// Takes whole pages. The last page of audio must not come together with the headers.
    pub fn push(&mut self, pages: &[u8]) -> Vec<u8> {
        let sizes = *self.block_sizes.get_or_insert_with(|| {
            [pages[BLOCK_SIZES] & 0xf, pages[BLOCK_SIZES] >> 4].map(|exponent| 1 << exponent)
        });
        split(pages, sizes).unwrap_or_else(|| pages.to_vec())
    }
}

/// Gives the last packet a page of its own, if `pages` is a lone page of audio.
fn split(pages: &[u8], block_sizes: [u64; 2]) -> Option<Vec<u8>> {
    let (header, rest) = pages.split_at_checked(SEGMENT_COUNT + 1)?;
    let is_first = header[SEQUENCE..CHECKSUM] == FIRST_AUDIO_PAGE.to_le_bytes();
    if !is_first || header[FLAGS] != END_OF_STREAM {
        return None;
    }
    let (segments, body) = rest.split_at_checked(header[SEGMENT_COUNT].into())?;
    let mut packets = segments.split_inclusive(|&size| size < 255);
    let last = packets.next_back()?;

    let mut offset = 0;
    let mut blocks = Vec::new();
    for packet in packets {
        // libvorbis has one mode for each block size, in the bit after the packet's type.
        blocks.push(block_sizes[usize::from(body.get(offset)? >> 1 & 1)]);
        offset += packet.iter().copied().map(usize::from).sum::<usize>();
    }
    let granule: u64 = blocks.windows(2).map(|pair| (pair[0] + pair[1]) / 4).sum();

    let mut opening = header.to_vec();
    opening[FLAGS] = 0;
    opening[GRANULE..][..8].copy_from_slice(&granule.to_le_bytes());
    let mut closing = header.to_vec();
    closing[SEQUENCE] += 1;
    let opening = page(opening, &segments[..segments.len() - last.len()], &body[..offset]);
    Some([opening, page(closing, last, &body[offset..])].concat())
}

fn page(mut bytes: Vec<u8>, segments: &[u8], body: &[u8]) -> Vec<u8> {
    bytes[SEGMENT_COUNT] = segments.len() as u8;
    bytes[CHECKSUM..SEGMENT_COUNT].fill(0);
    bytes.extend(segments.iter().chain(body));
    let checksum = CRC.checksum(&bytes);
    bytes[CHECKSUM..SEGMENT_COUNT].copy_from_slice(&checksum.to_le_bytes());
    bytes
}
