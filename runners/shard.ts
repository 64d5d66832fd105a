// Which task an input belongs to. Outputs of earlier runs do not depend on it, but run folders do.
import { checkInteger } from "../base/check.ts";
import type { Named } from "../streams/item.ts";
import { stemOf } from "../streams/keys.ts";

/** One of `count` parts of the inputs, counted from 0. */
export interface Shard {
  /** Which part. */
  index: number;
  /** How many parts there are. */
  count: number;
}

export function checkShard({ index, count }: Shard): void {
  checkInteger("the number of shards", count, { min: 1 });
  checkInteger("the index of the shard", index, { min: 0, max: count - 1 });
}

/**
 * By a hash of the key, so that tasks agree even if files come and go between their listings. The
 * suffix is left out, so that a.mp3 and a.wav meet in one task, which sees them collide.
 */
export function isInShard(input: Named, { index, count }: Shard): boolean {
  if (count === 1) return true;
  // FNV-1a, then MurmurHash3's finaliser, since FNV alone leaves patterns in its low bits.
  let hash = 0x811c9dc5;
  for (const byte of new TextEncoder().encode(stemOf(input))) {
    hash = Math.imul(hash ^ byte, 0x01000193);
  }
  hash = Math.imul(hash ^ hash >>> 16, 0x85ebca6b);
  hash = Math.imul(hash ^ hash >>> 13, 0xc2b2ae35);
  return ((hash ^ hash >>> 16) >>> 0) % count === index;
}
