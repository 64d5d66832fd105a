// The chunks in front of a WAV file's samples: RIFF, or RF64 (EBU Tech 3306) in the same space.
import { concat } from "../../base/concat.ts";
import { ascii, u16, u32, u64 } from "../bytes.ts";

export interface WavFormat {
  sampleRate: number;
  channels: number;
  bits: number;
  float: boolean;
}

const PCM = 1;
const IEEE_FLOAT = 3;
const EXTENSIBLE = 0xfffe;
/** What follows the format's tag in the GUID of an extensible header. */
const GUID_TAIL = Uint8Array.fromHex("000000001000800000aa00389b71");
/** In a 32-bit size: see the ds64 chunk or, without one, read to the end of the file. */
const SIZE_ELSEWHERE = 0xffff_ffff;
const DS64_BYTES = 28;
/** The speakers that FLAC and Vorbis give each count of channels. Larger counts have none. */
const SPEAKERS: Record<number, number> = { 3: 0x7, 4: 0x33, 5: 0x37, 6: 0x3f, 7: 0x70f, 8: 0x63f };

/** The header for `frames` frames, or for a length not yet known. Its size never depends on them. */
export function wavHeader(format: WavFormat, frames: number | undefined): Uint8Array {
  const fmt = chunk("fmt ", formatFields(format));
  const fact = (count: number): Uint8Array[] => format.float ? [chunk("fact", u32(count))] : [];
  const assemble = (id: string, first: Uint8Array, sizes: number[]): Uint8Array => {
    const [riff, count, data] = sizes;
    const parts = [ascii(id), u32(riff), ascii("WAVE"), first, fmt, ...fact(count)];
    return concat([...parts, ascii("data"), u32(data)]);
  };

  const junk = chunk("JUNK", new Uint8Array(DS64_BYTES));
  const unstated = [SIZE_ELSEWHERE, SIZE_ELSEWHERE, SIZE_ELSEWHERE];
  const open = assemble("RIFF", junk, unstated);
  if (frames === undefined) return open;

  const data = frames * format.channels * format.bits / 8;
  const riff = open.length - 8 + data + data % 2;
  if (riff < SIZE_ELSEWHERE) return assemble("RIFF", junk, [riff, frames, data]);
  const ds64 = chunk("ds64", concat([u64(riff), u64(data), u64(frames), u32(0)]));
  return assemble("RF64", ds64, unstated);
}

/** Mono and stereo keep the plain header at any depth, since Python 3.11 reads no other. */
function formatFields({ sampleRate, channels, bits, float }: WavFormat): Uint8Array {
  const tag = float ? IEEE_FLOAT : PCM;
  const frameBytes = channels * bits / 8;
  const common = [
    u16(channels),
    u32(sampleRate),
    u32(sampleRate * frameBytes),
    u16(frameBytes),
    u16(bits),
  ];
  if (channels <= 2) return concat([u16(tag), ...common, ...(float ? [u16(0)] : [])]);
  const extension = concat([u16(bits), u32(SPEAKERS[channels] ?? 0), u16(tag), GUID_TAIL]);
  return concat([u16(EXTENSIBLE), ...common, u16(extension.length), extension]);
}

function chunk(id: string, body: Uint8Array): Uint8Array {
  return concat([ascii(id), u32(body.length), body]);
}
