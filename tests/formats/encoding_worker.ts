// Answers samples with their FLAC, MP3 and Ogg Vorbis files.
import { Audio } from "../../base/audio.ts";
import { toBytes } from "../../base/content.ts";
import { flac, mp3, ogg } from "../../formats/mod.ts";

const scope = self as unknown as Worker;
scope.onmessage = async ({ data }) => {
  const audio = Audio.from(data, 8000);
  scope.postMessage(await Promise.all([flac, mp3, ogg].map((encode) => toBytes(encode(audio)))));
};
