// Turns a user's text into one line that the font can write.

/** More characters than fit on the widest picture. */
const MAX_LENGTH = 2048;

/** Keeps both ends of a text that is too long for any use. */
export function bounded(text: string): string {
  const half = MAX_LENGTH / 2;
  const kept = text.length > MAX_LENGTH ? `${text.slice(0, half)}…${text.slice(-half)}` : text;
  return kept.toWellFormed();
}

/**
 * Control characters become spaces, and invisible ones go, so that none can reorder or hide part of
 * a name. What the font lacks is spelt in ASCII, which, unlike a row of boxes, tells names apart.
 */
export async function writable(text: string, canWrite: (text: string) => boolean): Promise<string> {
  const line = bounded(text)
    .replace(/[\p{Cf}\p{Default_Ignorable_Code_Point}]/gu, "")
    .replace(/[\p{Cc}\p{Z}]/gu, " ")
    .normalize("NFC");
  if (canWrite(line)) return line.trim();
  const { default: anyAscii } = await import("npm:any-ascii@^0.3.3");
  const spell = (letter: string): string =>
    canWrite(letter) ? letter : anyAscii(letter) || (/[\p{L}\p{M}]/u.test(letter) ? "" : "\ufffd");
  return Array.from(line, spell).join("").trim();
}

/** Cuts the middle out of a line until it fits, since both ends of a path say something. */
export function shortened(line: string, fits: (line: string) => boolean): string {
  if (fits(line)) return line;
  const letters = line.match(/.\p{M}*/gsu) ?? [];
  const keeping = (count: number): string =>
    [
      ...letters.slice(0, Math.ceil(count / 2)),
      "…",
      ...letters.slice(letters.length - Math.floor(count / 2)),
    ].join("");
  let [fitting, tooMany] = [0, letters.length];
  while (tooMany - fitting > 1) {
    const count = (fitting + tooMany) >> 1;
    if (fits(keeping(count))) fitting = count;
    else tooMany = count;
  }
  return keeping(fitting);
}
