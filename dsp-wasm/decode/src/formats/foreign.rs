//! Says what a file is when it is nothing that we read.

use std::fmt::Display;

use crate::error::{Code, Error};

pub const FETCH: &str = "the download or copy probably failed";
const UNPACK: &str = "unpack it first";
const LEAVE_OUT: &str = "leave it out of the input";

/// A name, and the bytes that start such a file. `?` stands for any byte.
type Signatures = &'static [(&'static str, &'static [&'static [u8]])];

const MEDIA: Signatures = &[
    ("Windows Media (WMA in ASF)", &[b"\x30\x26\xb2\x75\x8e\x66\xcf\x11"]),
    ("AMR-WB", &[b"#!AMR-WB"]),
    ("AMR", &[b"#!AMR"]),
    ("SILK", &[b"#!SILK", b"\x02#!SILK"]),
    ("iLBC", &[b"#!iLBC"]),
    ("WavPack", &[b"wvpk"]),
    ("Shorten", &[b"ajkg"]),
    ("Monkey's Audio (APE)", &[b"MAC "]),
    ("Musepack", &[b"MPCK", b"MP+"]),
    ("True Audio (TTA)", &[b"TTA1"]),
    ("TAK", &[b"tBaK"]),
    ("OptimFROG", &[b"OFR "]),
    ("DSD", &[b"DSD \x1c", b"FRM8"]),
    ("DTS", &[b"\x7f\xfe\x80\x01", b"\xfe\x7f\x01\x80", b"\xff\x1f\x00\xe8", b"DTSHDHDR"]),
    ("TrueHD", &[b"????\xf8\x72\x6f"]),
    ("AAC in ADIF", &[b"ADIF"]),
    ("ATRAC (OpenMG)", &[b"ea3\x03", b"EA3"]),
    ("RealMedia", &[b".RMF", b".ra\xfd"]),
    ("Creative Voice (VOC)", &[b"Creative Voice File"]),
    ("IFF 8SVX", &[b"FORM????8SVX", b"FORM????16SV"]),
    ("IRCAM", &[b"\x64\xa3?\x00", b"\x00?\xa3\x64"]),
    ("QCELP", &[b"RIFF????QLCM"]),
    ("WMA in RIFF", &[b"RIFF????XWMA"]),
    ("a Digital Speech Standard dictation (DSS)", &[b"\x02dss", b"\x03dss", b"\x03ds2"]),
    ("an AVI video", &[b"RIFF????AVI "]),
    ("a Flash video (FLV)", &[b"FLV\x01"]),
    ("an MPEG program stream", &[b"\x00\x00\x01\xba"]),
    ("a NUT file", &[b"nut/multimedia"]),
    ("a compressed S/PDIF stream", &[b"\x72\xf8\x1f\x4e"]),
    ("an MXF video", &[b"\x06\x0e\x2b\x34"]),
];

const ARCHIVES: Signatures = &[
    ("a ZIP archive", &[b"PK\x03\x04", b"PK\x05\x06"]),
    ("a gzip archive", &[b"\x1f\x8b\x08"]),
    ("a bzip2 archive", &[b"BZh?1AY&SY"]),
    ("an xz archive", &[b"\xfd7zXZ"]),
    ("a Zstandard archive", &[b"\x28\xb5\x2f\xfd"]),
    ("a 7-Zip archive", &[b"7z\xbc\xaf"]),
    ("a RAR archive", &[b"Rar!\x1a"]),
];

/// These may have sounds inside them, which must not pass for the whole file.
const DOCUMENTS: Signatures = &[
    ("a PDF document", &[b"%PDF-"]),
    ("a MIDI score", &[b"MThd", b"RIFF????RMID"]),
    ("a SoundFont", &[b"RIFF????sfbk"]),
    ("a program", &[b"\x7fELF", b"MZ\x90\x00"]),
    ("a NumPy array", &[b"\x93NUMPY"]),
    ("a Parquet table", &[b"PAR1"]),
    ("an HDF5 file", &[b"\x89HDF"]),
    ("an SQLite database", &[b"SQLite format 3"]),
    ("a macOS resource file (AppleDouble)", &[b"\x00\x05\x16\x07"]),
];

const IMAGES: Signatures = &[
    ("a JPEG image", &[b"\xff\xd8\xff"]),
    ("a PNG image", &[b"\x89PNG"]),
    ("a GIF image", &[b"GIF8"]),
    ("a WebP image", &[b"RIFF????WEBP"]),
];

pub fn not_audio(kind: impl Display, advice: &str) -> Error {
    Error::new(Code::NotAudio, format!("this is {kind}, not audio; {advice}"))
}

/// The failure for a file whose kind is certain, so that no audio is to be looked for within it.
pub fn recognise(head: &[u8]) -> Option<Error> {
    if let Some(kind) = look_up(MEDIA, head).or_else(|| framed_media(head)) {
        return Some(Error::unsupported(kind));
    }
    let is_tar = head.get(257..262) == Some(b"ustar");
    if let Some(kind) = look_up(ARCHIVES, head).or(is_tar.then_some("a tar archive")) {
        return Some(not_audio(kind, UNPACK));
    }
    look_up(DOCUMENTS, head).map(|kind| not_audio(kind, LEAVE_OUT))
}

/// The failure for a file that starts with `head`, should no audio turn up behind it.
pub fn describe(head: &[u8]) -> Error {
    if let Some(kind) = look_up(IMAGES, head) {
        return not_audio(kind, LEAVE_OUT);
    }
    let Some(text) = as_text(&head[..head.len().min(1024)]) else {
        let message = "this is not audio in any known format; if it is raw samples, give them a \
                       WAV header, and otherwise fetch the file again";
        return Error::new(Code::NotAudio, message);
    };
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| text.starts_with(prefix));
    let holds = |parts: &[&str]| parts.iter().any(|part| text.contains(part));
    if starts(&["version https://git-lfs", "version https://hawser"]) {
        not_audio("a Git LFS pointer", "run `git lfs pull` to fetch the file itself")
    } else if starts(&["/annex/objects/"]) || holds(&[".git/annex/objects/"]) {
        not_audio("a git-annex pointer", "run `git annex get` to fetch the file itself")
    } else if holds(&["<!doctype html", "<html", "<head", "<body", "<script", "<title", "<h1"]) {
        not_audio("an HTML page", "the download probably failed")
    } else if starts(&["<"]) {
        not_audio("an XML document", FETCH)
    } else if starts(&["#extm3u", "[playlist]"]) {
        not_audio("a playlist", "use the files that it lists")
    } else if starts(&["{", "["]) {
        not_audio("JSON text", FETCH)
    } else {
        not_audio("text", FETCH)
    }
}

/// The bytes in lower case and without a byte-order mark, if they are text.
fn as_text(bytes: &[u8]) -> Option<String> {
    let text: String = match bytes {
        [0xff, 0xfe, units @ ..] | [0xfe, 0xff, _, units @ ..] => {
            units.iter().step_by(2).copied().map(char::from).collect()
        }
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    let is_binary = text.chars().any(|c| c.is_ascii_control() && !c.is_ascii_whitespace());
    // Text in an old encoding has some bytes that are not UTF-8, but few.
    let is_binary = is_binary || 4 * text.matches('\u{fffd}').count() > text.chars().count();
    (!is_binary).then(|| text.trim_start_matches('\u{feff}').trim_start().to_ascii_lowercase())
}

fn look_up(signatures: Signatures, head: &[u8]) -> Option<&'static str> {
    let matches = |pattern: &&[u8]| {
        pattern.len() <= head.len()
            && pattern.iter().zip(head).all(|(&wanted, &byte)| wanted == b'?' || wanted == byte)
    };
    signatures.iter().find(|entry| entry.1.iter().any(matches)).map(|entry| entry.0)
}

/// The formats that have only a short sync word to go by.
fn framed_media(head: &[u8]) -> Option<&'static str> {
    let has_packets =
        |first: usize, len: usize| (0..4).all(|n| head.get(first + n * len) == Some(&0x47));
    match head {
        [0x0b, 0x77, _, _, _, version, ..] if version >> 3 <= 10 => Some("AC-3"),
        [0x0b, 0x77, _, _, _, version, ..] if version >> 3 <= 16 => Some("E-AC-3"),
        [0x56, high @ 0xe0..=0xff, low, rest @ ..] => {
            let len = usize::from(high & 0x1f) << 8 | usize::from(*low);
            (rest.get(len) == Some(&0x56)).then_some("AAC in LATM")
        }
        _ if as_text(&head[..head.len().min(1024)]).is_some() => None,
        _ => (0..5)
            .any(|first| has_packets(first, 188) || has_packets(first, 192))
            .then_some("an MPEG transport stream"),
    }
}

/// The codec of a compressed stream that poses as 16-bit PCM, as it does on an S/PDIF cable.
pub fn disguised_as_pcm(samples: &[u8]) -> Option<&'static str> {
    const DISGUISED: Signatures = &[
        ("AC-3 in a WAV header", &[b"\x72\xf8\x1f\x4e\x01"]),
        ("a compressed S/PDIF stream in a WAV header", &[b"\x72\xf8\x1f\x4e"]),
        ("DTS in a WAV header", &[b"\xff\x1f\x00\xe8?\x07", b"\xfe\x7f\x01\x80?\xfc"]),
    ];
    look_up(DISGUISED, samples)
}
