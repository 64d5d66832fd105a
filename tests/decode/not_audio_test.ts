import { rejectsWith } from "../support.ts";
import { chunk, fmt, id3v2, overwrite, pcm, riff } from "./build.ts";
import { concat, decodeAll, fixture, noise } from "./support.ts";

const mp3 = fixture("ordinary/mp3-cbr.mp3");
const tag = id3v2(3, [["TIT2", concat("\0A title")]]);
const quiet = Int16Array.from(noise(200000), (byte) => byte % 7 - 3);

const CASES: [string, RegExp, Uint8Array][] = [
  ["empty", /0 bytes/, concat()],
  ["not_audio", /zero bytes/, new Uint8Array(100000)],
  ["not_audio", /HTML/, concat("\xef\xbb\xbf\n <!DOCTYPE HTML><p>404")],
  ["not_audio", /HTML/, concat([0xff, 0xfe], [..."<html>"].join("\0"), [0])],
  ["not_audio", /XML/, concat('<?xml version="1.0"?><Error><Code>AccessDenied</Code></Error>')],
  ["not_audio", /JSON/, concat('{"error": "expired"}')],
  ["not_audio", /git lfs pull/, concat("version https://git-lfs.github.com/spec/v1\n")],
  ["not_audio", /git-annex/, concat("/annex/objects/SHA256E-s1--00.wav\n")],
  ["not_audio", /playlist/, concat("#EXTM3U\na.mp3\n")],
  ["not_audio", /is text/, concat("Not Found")],
  ["not_audio", /is text/, concat("TAGS: none\n".repeat(3))],
  ["not_audio", /ZIP archive.*unpack/, concat("PK\x03\x04", noise(40), mp3)],
  [
    "not_audio",
    /tar archive/,
    concat(overwrite(new Uint8Array(512), 0, "a.mp3".padEnd(257, "\0") + "ustar"), mp3),
  ],
  ["not_audio", /gzip/, concat("\x1f\x8b\x08", noise(99))],
  ["not_audio", /JPEG/, concat("\xff\xd8\xff\xe0", noise(9999))],
  ["not_audio", /AppleDouble/, concat([0, 5, 0x16, 7, 0, 2], noise(99))],
  ["not_audio", /MIDI/, concat("MThd\0\0\0\x06")],
  ["not_audio", /any known format/, noise(1 << 20)],
  ["not_audio", /raw samples/, pcm(100000).bytes],
  ["not_audio", /raw samples/, new Uint8Array(quiet.buffer)],
  ["not_audio", /raw samples/, noise(9999).map((byte) => byte | 0xc0)],
  ["no_audio", /tags/, tag],
  ["no_audio", /tags/, tag.subarray(0, 15)],
  ["no_audio", /no samples/, riff(fmt())],
  ["no_audio", /no samples/, riff(fmt(), chunk("data", concat()), chunk("LIST", concat("INFO")))],
  ["corrupt", /WAV header/, riff(fmt()).subarray(0, 14)],
  ["corrupt", /FLAC/, fixture("ordinary/flac.flac").subarray(0, 100)],
  ["unsupported_codec", /AMR-WB/, concat("#!AMR-WB\n", noise(99))],
  ["unsupported_codec", /WavPack/, concat(tag, "wvpk", noise(99))],
  ["unsupported_codec", /GSM/, riff(fmt({ tag: 0x31 }), chunk("data", noise(650)))],
  ["unsupported_codec", /0x1234/, riff(fmt({ tag: 0x1234 }), chunk("data", noise(650)))],
  ["unsupported_codec", /AVI/, concat("RIFF\0\0\0\0AVI LIST", mp3)],
];

Deno.test("what cannot be read says what it is", async () => {
  for (const [code, message, bytes] of CASES) {
    await rejectsWith(code, message, () => decodeAll(bytes)).catch((error) => {
      throw new Error(`${code} ${message}: ${error.message}`);
    });
  }
});
