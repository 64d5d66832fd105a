// Who may write what. There is one ledger for a run, in the thread that lists the inputs.
import { dirname } from "node:path";
import { WavemillError } from "../base/error.ts";
import { storeFor } from "../storage/stores.ts";
import type { Owner } from "./context.ts";

export class Ledger {
  readonly #owners = new Map<string, Owner>();
  readonly #folders = new Set<string>();
  readonly #isInput: (identity: string) => boolean | Promise<boolean>;
  readonly #sweeps: boolean;

  constructor(isInput: (identity: string) => boolean | Promise<boolean>, { sweeps = true } = {}) {
    this.#isInput = isInput;
    this.#sweeps = sweeps;
  }

  /** Reserves an output for one input. The first claim in a folder clears its leftovers. */
  async claim(output: string, owner: Owner): Promise<void> {
    const store = storeFor(output);
    const identity = store.identify(output);
    const holder = this.#owners.get(identity);
    if (holder?.id === owner.id) return;
    if (holder) throw collision(output, holder.path, owner.path);
    // Taken before any wait, so that a claim made meanwhile sees it.
    this.#owners.set(identity, owner);

    try {
      if (await store.stat(output) && await this.#isInputOf(owner, output, identity)) {
        throw new WavemillError(
          "output_is_input",
          `its output ${output} is one of the inputs; write to another folder, or match only the originals`,
        );
      }
    } catch (error) {
      this.#owners.delete(identity);
      throw error;
    }
    const folder = dirname(output);
    if (this.#folders.has(folder)) return;
    this.#folders.add(folder);
    if (this.#sweeps) await store.sweep(folder);
  }

  /** Clears what stopped workers have left in the folders of this run. */
  async sweep(): Promise<void> {
    for (const folder of this.#folders) await storeFor(folder).sweep(folder);
  }

  async #isInputOf(owner: Owner, output: string, identity: string): Promise<boolean> {
    const store = storeFor(output);
    return store.resolve(owner.path) === store.resolve(output) || await this.#isInput(identity);
  }
}

export function collision(output: string, other: string, own: string): WavemillError {
  const problem = other === own
    ? "another part or row of the same file; give each a key of its own"
    : `${other}; rename one of them, or leave one out`;
  return new WavemillError("output_collision", `its output ${output} is also that of ${problem}`);
}
