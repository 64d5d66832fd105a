//! The identification header (RFC 7845, section 5.1).

use crate::bytes::Bytes;
use crate::codecs::vorbis;
use crate::error::{Error, Result};

const SILENT: u8 = 255;

pub struct Head {
    pub(super) pre_skip: u64,
    pub(super) gain: f32,
    pub(super) streams: usize,
    /// The first this many streams are stereo.
    pub(super) coupled: usize,
    /// For each output channel, its stream and its channel there. A silent one has none.
    pub(super) sources: Vec<Option<(usize, usize)>>,
}

impl Head {
    pub fn parse(header: &[u8]) -> Result<Self> {
        Self::read(Bytes::little_endian(header.strip_prefix(b"OpusHead").ok_or_else(invalid)?))
    }

    /// MP4 stores the same fields big-endian, and with no magic number.
    pub fn parse_mp4(body: &[u8]) -> Result<Self> {
        Self::read(Bytes::new(body))
    }

    fn read(mut fields: Bytes) -> Result<Self> {
        let (version, channels) = (fields.u8(), usize::from(fields.u8()));
        let pre_skip = fields.u16().into();
        let decibels = f32::from(fields.skip(4).u16() as i16) / 256.0;
        let family = fields.u8();
        let (streams, coupled, mapping) = match family {
            0 if matches!(channels, 1 | 2) => (1, channels - 1, &[0, 1][..channels]),
            0 => return Err(invalid()),
            1 | 2 | 255 => (fields.u8().into(), fields.u8().into(), fields.take(channels)),
            _ => {
                return Err(Error::unsupported(format_args!("Opus with channel mapping {family}")));
            }
        };
        let is_known = |&index: &u8| index == SILENT || usize::from(index) < streams + coupled;
        let counts_fit = streams > 0 && coupled <= streams && streams + coupled <= 255;
        if fields.overrun() || version > 15 || !counts_fit || !mapping.iter().all(is_known) {
            return Err(invalid());
        }
        let place =
            |channel| if family == 1 { vorbis::channel_for(channel, channels) } else { channel };
        let source = |channel: usize| match mapping[place(channel)] {
            SILENT => None,
            index if usize::from(index) < 2 * coupled => {
                Some(((index / 2).into(), (index % 2).into()))
            }
            index => Some((usize::from(index) - coupled, 0)),
        };
        let sources = (0..channels).map(source).collect();
        Ok(Self { pre_skip, gain: 10f32.powf(decibels / 20.0), streams, coupled, sources })
    }
}

fn invalid() -> Error {
    Error::corrupt("the Opus header is damaged")
}
