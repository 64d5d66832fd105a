/** Decodes text as editors and spreadsheets save it: UTF-8, UTF-16 or, failing those, Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  const wide = utf16Order(bytes);
  if (wide) return new TextDecoder(wide).decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    const marked = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
    return new TextDecoder(marked || isMostlyUtf8(bytes) ? "utf-8" : "windows-1252").decode(bytes);
  }
}

/** One stray byte must not garble every other name in the file. */
function isMostlyUtf8(bytes: Uint8Array): boolean {
  let balance = 0;
  for (const [character] of new TextDecoder().decode(bytes).matchAll(/\P{ASCII}/gu)) {
    balance += character === "\ufffd" ? -1 : 1;
  }
  return balance > 0;
}

function utf16Order(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  // With no mark, the high bytes of ASCII characters give it away: many zeros, all on one side.
  const start = bytes.subarray(0, 4096);
  const zeros = [0, 0];
  start.forEach((byte, index) => zeros[index % 2] += Number(byte === 0));
  const [even, odd] = zeros;
  if (Math.max(even, odd) <= start.length / 6) return undefined;
  if (odd > 8 * even) return "utf-16le";
  return even > 8 * odd ? "utf-16be" : undefined;
}
