//! NIST SPHERE, the format of TIMIT and of many other speech corpora.

use super::chunks::BOUNDLESS;
use super::extent::Claim;
use super::{Context, Format, Stream, units};
use crate::bytes::printable;
use crate::codecs::pcm::{Encoding, Pcm};
use crate::error::{Error, Result};
use crate::limits::MAX_TAG_BYTES;
use crate::tags::text;

pub const FORMAT: Format =
    Format { probe: |head| head.starts_with(b"NIST_1A"), first_byte: b'N', open };

fn open(context: &mut Context, start: u64) -> Result<Stream> {
    let header = text(context.input.read(start, MAX_TAG_BYTES)?);
    let mut lines = header.lines().map(str::trim).skip(1);
    let header_bytes =
        lines.next().and_then(|line| line.parse::<u32>().ok()).filter(|&len| len >= 16);
    let header_bytes =
        header_bytes.ok_or_else(|| Error::corrupt("the SPHERE header is damaged"))?;
    // Each line is a name, a type and a value.
    let fields: Vec<(&str, &str)> = lines
        .take_while(|line| !line.starts_with("end_head"))
        .filter_map(|line| line.split_once(" -"))
        .filter_map(|(name, rest)| Some((name.trim(), rest.split_once(' ')?.1.trim())))
        .collect();
    let field = |name: &str| fields.iter().find(|field| field.0 == name).map(|field| field.1);
    let number = |name: &str| field(name)?.parse::<f64>().ok().map(f64::round);

    let coding = field("sample_coding").unwrap_or("pcm");
    let order = field("sample_byte_format").unwrap_or("01");
    let size = number("sample_n_bytes").unwrap_or(2.0) as usize;
    let encoding = match coding {
        _ if coding.contains("shorten") => return Err(Error::unsupported("Shorten in SPHERE")),
        _ if coding.contains("wavpack") => return Err(Error::unsupported("WavPack in SPHERE")),
        _ if order.contains("shortpack") => return Err(Error::unsupported("shortpack in SPHERE")),
        "ulaw" | "mu-law" => Encoding::MuLaw,
        "pcm" if order == "mu-law" => Encoding::MuLaw,
        "alaw" => Encoding::ALaw,
        "pcm" => Encoding::Signed { size, big_endian: !order.starts_with('0') },
        _ => {
            let coding = printable(coding.as_bytes());
            return Err(Error::unsupported(format_args!("SPHERE with the coding \"{coding}\"")));
        }
    };
    let sample_rate = number("sample_rate")
        .ok_or_else(|| Error::corrupt("the SPHERE header states no sample rate"))?;
    let channels = number("channel_count").unwrap_or(1.0) as usize;
    let codec = Pcm::new(encoding, sample_rate as u32, channels)?
        .with_valid_bits(number("sample_sig_bits").unwrap_or(0.0) as u32);
    if channels > 1
        && field("channels_interleaved").is_some_and(|value| value.eq_ignore_ascii_case("false"))
    {
        return Err(Error::unsupported("SPHERE with channels that are not interleaved"));
    }
    for (name, value) in &fields {
        if !name.starts_with("sample_") && !name.starts_with("channel") {
            context.tags.add(name, value);
        }
    }
    let frame_bytes =
        (channels * if matches!(encoding, Encoding::Signed { .. }) { size } else { 1 }) as u64;
    let mut len =
        (number("sample_count").unwrap_or(0.0) as u64).saturating_mul(frame_bytes).min(BOUNDLESS);
    let start = start + u64::from(header_bytes);
    // Some corpora count the samples of all the channels together.
    if Some(len / channels as u64) == context.input.size().checked_sub(start) {
        len /= channels as u64;
    }
    units::open("sphere", context, Box::new(codec), Claim { start, len, chunks: None }, None)
}
