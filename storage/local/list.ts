import { join } from "node:path";
import { breathe } from "../../base/breathe.ts";
import { WavemillError } from "../../base/error.ts";
import { below } from "../paths.ts";
import type { Entry, Wanted } from "../store.ts";
import { explain, isMissing } from "./errors.ts";
import { fold, resolveLinks } from "./identity.ts";

/** A glob may want a folder under one name and not another, but webs of links have to end. */
const MAX_VISITS_BY_LINK = 8;

interface Place {
  path: string;
  relative: string;
  identity: string;
  linked: boolean;
}

/** Lists the wanted files below a folder. It follows links, except to where it has come from. */
export function list(root: string, wanted: Wanted): AsyncGenerator<Entry> {
  const visitsByLink = new Map<string, number>();

  async function* walk(folder: Place, trail: string[]): AsyncGenerator<Entry> {
    let children: Deno.DirEntry[];
    try {
      children = [...Deno.readDirSync(folder.path)].sort((a, b) => a.name < b.name ? -1 : 1);
    } catch (error) {
      return yield { ...folder, error: explainLookup(folder.path, error, "list this folder") };
    }
    for (const { name, isDirectory, isSymlink } of children) {
      await breathe();
      const place = {
        path: join(folder.path, name),
        relative: folder.relative === "" ? name : `${folder.relative}/${name}`,
        identity: join(folder.identity, fold(name)),
        linked: folder.linked || isSymlink,
      };
      if (isDirectory || isSymlink && leadsToFolder(place.path)) {
        const identity = isSymlink ? resolveLinks(place.path) : place.identity;
        if (isSymlink && !mayFollow(identity, trail)) continue;
        if (!wanted.folder(place.relative, identity)) continue;
        yield* walk({ ...place, identity }, [...trail, identity]);
      } else if (wanted.file(place.relative)) {
        yield describe(place);
      }
    }
  }

  function mayFollow(identity: string, trail: string[]): boolean {
    if (trail.some((folder) => below(identity, folder) !== undefined)) return false;
    const visits = (visitsByLink.get(identity) ?? 0) + 1;
    visitsByLink.set(identity, visits);
    return visits <= MAX_VISITS_BY_LINK;
  }

  const identity = resolveLinks(root);
  return walk({ path: root, relative: "", identity, linked: false }, [identity]);
}

function leadsToFolder(path: string): boolean {
  try {
    return Deno.statSync(path).isDirectory;
  } catch {
    return false;
  }
}

function describe({ linked, ...named }: Place): Entry {
  try {
    const { size, mtime } = Deno.statSync(named.path);
    const linkedTo = linked ? resolveLinks(named.path) : undefined;
    return { ...named, linkedTo, size, modified: mtime ?? new Date(0) };
  } catch (error) {
    return { ...named, error: explainLookup(named.path, error) };
  }
}

/** The listing has just shown this name, so "no such file" would puzzle. */
function explainLookup(path: string, error: unknown, doing?: string): WavemillError {
  if (!isMissing(error)) return explain(error, doing);
  return path.includes("\ufffd")
    ? new WavemillError("bad_name", "the name is not UTF-8, so it cannot be opened; rename it")
    : new WavemillError("not_found", "this is a link to nothing, or has just been removed");
}
