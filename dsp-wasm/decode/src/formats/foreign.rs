//! Says what a file is when it is nothing that we read.

use std::fmt::Display;

use crate::error::{Code, Error};

pub const FETCH: &str = "the download or copy probably failed";
const UNPACK: &str = "unpack it first";
const LEAVE_OUT: &str = "leave it out of the input";

/// A name, and the bytes that start such a file. `?` stands for any byte.
type Signatures = &'static [(&'static str, &'static [&'static [u8]])];

/// A signature with fewer fixed bytes than this counts only at the start of a file.
const SURE_BYTES: usize = 5;
/// The longest packet of a transport stream.
const TRANSPORT_BYTES: usize = 192;

const MEDIA: Signatures = &[
    ("Windows Media (WMA in ASF)", &[b"\x30\x26\xb2\x75\x8e\x66\xcf\x11"]),
    ("AMR-WB", &[b"#!AMR-WB"]),
    ("AMR", &[b"#!AMR"]),
    ("SILK", &[b"#!SILK", b"\x02#!SILK"]),
    ("iLBC", &[b"#!iLBC"]),
    ("WavPack", &[b"wvpk", b"wvpk???\0?\x04"]),
    ("Shorten", &[b"ajkg", b"ajkg\x02", b"ajkg\x03"]),
    ("Monkey's Audio (APE)", &[b"MAC ", b"MAC ?\x0f"]),
    ("Musepack", &[b"MPCK", b"MPCKSH", b"MP+"]),
    ("True Audio (TTA)", &[b"TTA1", b"TTA1\x01\0"]),
    ("TAK", &[b"tBaK", b"tBaK\x01"]),
    ("OptimFROG", &[b"OFR ", b"OFR ?\0\0\0"]),
    ("DSD", &[b"DSD \x1c", b"FRM8", b"FRM8????????DSD "]),
    (
        "DTS",
        &[
            b"\x7f\xfe\x80\x01",
            b"\xfe\x7f\x01\x80",
            b"\xff\x1f\x00\xe8",
            b"DTSHDHDR",
            b"\x7f\xfe\x80\x01\xfc",
        ],
    ),
    ("TrueHD", &[b"????\xf8\x72\x6f", b"\xf8\x72\x6f?????\xb7\x52"]),
    ("AAC in ADIF", &[b"ADIF"]),
    ("ATRAC (OpenMG)", &[b"ea3\x03", b"EA3"]),
    ("RealMedia", &[b".RMF", b".RMF\0\0", b".ra\xfd"]),
    ("Creative Voice (VOC)", &[b"Creative Voice File"]),
    ("IFF 8SVX", &[b"FORM????8SVX", b"FORM????16SV"]),
    ("IRCAM", &[b"\x64\xa3?\x00", b"\x00?\xa3\x64"]),
    ("QCELP", &[b"RIFF????QLCM"]),
    ("WMA in RIFF", &[b"RIFF????XWMA"]),
    ("a Digital Speech Standard dictation (DSS)", &[b"\x02dss", b"\x03dss", b"\x03ds2"]),
    ("an AVI video", &[b"RIFF????AVI "]),
    ("a Flash video (FLV)", &[b"FLV\x01", b"FLV\x01?\0\0\0\x09"]),
    (
        "an MPEG program stream",
        &[b"\0\0\x01\xba", b"\0\0\x01\xba????????\0\0\x01", b"\0\0\x01\xba??????????\0\0\x01"],
    ),
    ("a NUT file", &[b"nut/multimedia"]),
    ("a compressed S/PDIF stream", &[b"\x72\xf8\x1f\x4e"]),
    ("an MXF video", &[b"\x06\x0e\x2b\x34", b"\x06\x0e\x2b\x34\x02\x05"]),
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

fn matches(pattern: &[u8], head: &[u8]) -> bool {
    pattern.len() <= head.len()
        && pattern.iter().zip(head).all(|(&wanted, &byte)| wanted == b'?' || wanted == byte)
}

fn look_up(signatures: Signatures, head: &[u8]) -> Option<&'static str> {
    let found = signatures.iter().find(|entry| entry.1.iter().any(|one| matches(one, head)));
    found.map(|entry| entry.0)
}

/// The first media that starts among junk, within the first `span` bytes: its offset and name.
pub fn find(bytes: &[u8], span: usize) -> Option<(usize, &'static str)> {
    let signed = MEDIA.iter().flat_map(|&(kind, patterns)| {
        patterns.iter().filter_map(move |pattern| Some((find_sure(bytes, span, pattern)?, kind)))
    });
    // Frames of ours may come first, in a transport packet that has lost its start.
    let reach = &bytes[..bytes.len().min(span + TRANSPORT_BYTES)];
    let framed = memchr::memchr3_iter(0x0b, 0x47, 0x56, reach).find_map(|at| {
        let kind = run_of_frames(&bytes[at..]).filter(|_| at < span || bytes[at] == 0x47)?;
        Some((at.min(span), kind))
    });
    signed.chain(framed).min()
}

fn find_sure(bytes: &[u8], span: usize, pattern: &[u8]) -> Option<usize> {
    if pattern.iter().filter(|&&byte| byte != b'?').count() < SURE_BYTES {
        return None;
    }
    let prefix = pattern.split(|&byte| byte == b'?').next()?;
    let starts = memchr::memmem::find_iter(&bytes[..bytes.len().min(span + prefix.len())], prefix);
    starts.map(|at| (at, &bytes[at..bytes.len().min(at + 1024)])).find_map(|(at, head)| {
        (at < span && matches(pattern, head) && as_text(head).is_none()).then_some(at)
    })
}

/// The kind of the frames that `bytes` start with, if enough follow one another to rule out chance.
fn run_of_frames(bytes: &[u8]) -> Option<&'static str> {
    let is_run = |count: usize, len: &dyn Fn(&[u8]) -> Option<usize>| {
        (0..count).try_fold(0, |at, _| Some(at + len(bytes.get(at..)?)?)).is_some()
    };
    let is_transport = |len: usize| {
        is_run(6, &|packet| matches!(packet, [0x47, ..0x80, _, 0x10..0x40, ..]).then_some(len))
            && as_text(&bytes[..4 * len]).is_none()
    };
    if is_transport(188) || is_transport(TRANSPORT_BYTES) {
        Some("an MPEG transport stream")
    } else if is_run(3, &dolby_frame_len) || is_run(5, &latm_frame_len) {
        framed_media(bytes)
    } else {
        None
    }
}

fn dolby_frame_len(frame: &[u8]) -> Option<usize> {
    const KILOBITS: [usize; 19] =
        [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384, 448, 512, 576, 640];
    let [0x0b, 0x77, high, low, code, version, ..] = *frame else { return None };
    let words = match version >> 3 {
        ..=10 => {
            let rate = [48_000, 44_100, 32_000].get(usize::from(code >> 6))?;
            let padding = usize::from(code >> 6 == 1 && code & 1 == 1);
            KILOBITS.get(usize::from(code >> 1 & 31))? * 96_000 / rate + padding
        }
        11..=16 => (usize::from(high & 7) << 8 | usize::from(low)) + 1,
        _ => return None,
    };
    Some(2 * words)
}

fn latm_frame_len(frame: &[u8]) -> Option<usize> {
    let [0x56, high @ 0xe0..=0xff, low, ..] = *frame else { return None };
    Some(3 + (usize::from(high & 0x1f) << 8 | usize::from(low)))
}

/// The formats that have only a short sync word to go by.
fn framed_media(head: &[u8]) -> Option<&'static str> {
    let has_packets =
        |first: usize, len: usize| (0..4).all(|n| head.get(first + n * len) == Some(&0x47));
    match head {
        [0x0b, 0x77, _, _, _, version, ..] if version >> 3 <= 10 => Some("AC-3"),
        [0x0b, 0x77, _, _, _, version, ..] if version >> 3 <= 16 => Some("E-AC-3"),
        _ if latm_frame_len(head).is_some_and(|len| head.get(len) == Some(&0x56)) => {
            Some("AAC in LATM")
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
