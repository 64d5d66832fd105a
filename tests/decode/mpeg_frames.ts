// Valid MPEG audio frames with random content, for the features that encoders leave unused.
import { random } from "../support.ts";
import { concat, noise } from "./support.ts";

const FRAMES = 60;

/** Writes fields, most significant bit first, over a frame of random bytes. */
function frameOf(length: number, seed: number) {
  const bytes = noise(length, seed);
  let position = 0;
  const put = (width: number, value: number) => {
    for (let bit = width - 1; bit >= 0; bit--, position++) {
      const mask = 128 >> position % 8;
      bytes[position >> 3] = bytes[position >> 3] & ~mask | (value >> bit & 1 ? mask : 0);
    }
  };
  return { bytes, put };
}

/** Layer I at 32 kHz and 448 kbit/s. `mode` is the header's: 0 stereo, 1 joint, 3 mono. */
export function layer1(seed: number, mode: number) {
  const { between } = random(seed);
  return concat(...Array.from({ length: FRAMES }, (_, index) => {
    const { bytes, put } = frameOf(672, seed * FRAMES + index);
    put(32, 0xffffe810 | mode << 6);
    const [channels, sharedFrom] = [mode === 3 ? 1 : 2, mode === 1 ? 8 : 32];
    const widths = [];
    let scales = 0;
    for (let subband = 0; subband < 32; subband++) {
      const isShared = subband >= sharedFrom;
      for (let channel = 0; channel < (isShared ? 1 : channels); channel++) {
        const allocation = between(0, subband < 4 ? 14 : 4);
        put(4, allocation);
        if (allocation === 0) continue;
        widths.push(allocation + 1);
        scales += isShared ? 2 : 1;
      }
    }
    for (; scales > 0; scales--) put(6, between(12, 40));
    for (let slot = 0; slot < 12; slot++) {
      for (const width of widths) put(width, between(0, 2 ** width - 2));
    }
    return bytes;
  }));
}

/** Layer III in joint stereo with this mode extension, at 32 or 16 kHz and the top bit rate. */
export function layer3(seed: number, { mpeg1 = true, extension = 0, mixed = false }) {
  const { between } = random(seed);
  let kind = 0, isMixed = false;
  return concat(...Array.from({ length: FRAMES }, (_, index) => {
    const { bytes, put } = frameOf(mpeg1 ? 1440 : 720, seed * FRAMES + index);
    put(32, (mpeg1 ? 0xfffbe840 : 0xfff3e840) | extension << 4);
    put(mpeg1 ? 20 : 10, 0);
    for (let granule = 0; granule < (mpeg1 ? 2 : 1); granule++) {
      // Windows follow one another as normal, start, short, stop.
      if (kind % 2 === 1 || between(0, 1)) kind = (kind + 1) % 4;
      if (kind === 1) isMixed = mixed && between(0, 1) === 1;
      for (let channel = 0; channel < 2; channel++) {
        // The second channel stops low, which leaves the bands above to intensity.
        const pairs = channel === 0 ? between(100, 200) : between(0, 30);
        put(12, channel === 0 ? 2400 : 160 + 8 * pairs);
        put(9, pairs);
        put(8, between(165, 180));
        // ffmpeg does not know that MPEG-2's largest position turns intensity off, so have none.
        const hasPositions = extension % 2 === 1 && channel === 1;
        put(mpeg1 ? 4 : 9, mpeg1 ? between(0, 15) : hasPositions ? between(0, 1) : between(0, 511));
        const table = () => [1, 2, 3][between(0, 2)];
        put(1, Number(kind > 0));
        if (kind > 0) {
          put(3, kind << 1 | Number(isMixed));
          put(10, table() << 5 | table());
          put(9, between(0, 511) & 0o111);
        } else {
          put(15, table() << 10 | table() << 5 | table());
          put(7, between(0, 100));
        }
        put(mpeg1 ? 3 : 2, between(0, 7));
      }
    }
    return bytes;
  }));
}
