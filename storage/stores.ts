import { fileURLToPath } from "node:url";
import { invalidOption } from "../base/check.ts";
import { localStore } from "./local/mod.ts";
import type { Store } from "./store.ts";

/** The store that holds a path. */
export function storeFor(path: string): Store {
  const scheme = /^[a-z][a-z\d+]+:\/\//i.exec(path)?.[0];
  if (scheme === undefined) return localStore;
  throw invalidOption(`${scheme} locations are not supported; only local paths are`);
}

/** A location as the path that stores take. */
export function pathOf(location: string | URL): string {
  if (typeof location !== "string" && !(location instanceof URL) || location === "") {
    throw invalidOption(`a path must be a string or a URL, not ${Deno.inspect(location)}`);
  }
  const text = String(location);
  return text.startsWith("file://") ? fileURLToPath(text) : text;
}
