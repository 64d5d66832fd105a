//! The frame without audio that encoders put first: Xing or Info, with LAME's additions, or VBRI.

use crate::bytes::Bytes;
use crate::codecs::mpeg::Header;

#[derive(Clone, Copy, Default)]
pub struct Summary {
    /// The MPEG frames after this one.
    pub packets: Option<u64>,
    /// The size of the stream, this frame included.
    pub bytes: Option<u64>,
    /// The frames of audio that the encoder added at the start and at the end.
    pub gapless: Option<(u64, u64)>,
}

impl Summary {
    #[inline]
    pub fn parse(header: &Header, frame: &[u8]) -> Option<Self> {
        if header.layer != 3 {
            return None;
        }
        // Writers disagree on whether a checksum moves the tag.
        let offset = 4 + header.side_info_bytes();
        let offsets = [offset, offset + 2 * usize::from(header.has_crc())];
        let has_no_audio = || frame[6..offset].iter().all(|&byte| byte == 0);
        if let Some(at) =
            offsets.into_iter().find(|&at| matches!(frame.get(at..at + 4), Some(b"Xing" | b"Info")))
        {
            return has_no_audio().then(|| Self::parse_xing(Bytes::new(&frame[at + 4..])));
        }
        let mut fields = Bytes::new(frame.get(36..)?.strip_prefix(b"VBRI\0\x01")?);
        let (bytes, packets) = (stated(fields.skip(4).u32()), stated(fields.u32()));
        Some(Self { packets, bytes, gapless: None })
    }

    fn parse_xing(mut fields: Bytes) -> Self {
        let flags = fields.u32();
        let mut optional = |bit: u32, len| fields.take(if flags >> bit & 1 == 1 { len } else { 0 });
        let packets = stated(Bytes::new(optional(0, 4)).u32());
        let bytes = stated(Bytes::new(optional(1, 4)).u32());
        let _seek_table_and_quality = (optional(2, 100), optional(3, 4));
        let encoder = fields.array();
        let both = u64::from(fields.skip(16).u32() & 0xff_ffff);
        let is_lame = matches!(&encoder, b"LAME" | b"Lavf" | b"Lavc" | b"L3.9" | b"GOGO");
        let gapless = (is_lame && !fields.overrun()).then_some((both >> 12, both & 0xfff));
        Self { packets, bytes, gapless }
    }
}

fn stated(count: u32) -> Option<u64> {
    (count > 0).then_some(count.into())
}
