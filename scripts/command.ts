// Running other programs, for the scripts, the benchmark and the tests against peers.
import { join } from "node:path";

/** The root of the checkout. */
export const ROOT: string = join(import.meta.dirname!, "..");

/** Where tools and peers are installed. `WAVEMILL_CACHE` moves it, to share it between checkouts. */
export const CACHE: string = Deno.env.get("WAVEMILL_CACHE") ?? join(ROOT, ".cache");

export interface CommandOptions {
  cwd?: string;
  env?: Record<string, string>;
}

/** Runs a program with its output shown, and throws if it fails. */
export async function execute(command: string[], options: CommandOptions = {}): Promise<void> {
  const [program, ...args] = command;
  const { success, code } = await new Deno.Command(program, { args, ...options }).spawn().status;
  if (!success) throw new Error(`${command.join(" ")} exited with ${code}`);
}

/** What a program prints, or undefined if it is missing or fails. */
export async function outputOf(
  command: string[],
  options: CommandOptions = {},
): Promise<string | undefined> {
  const [program, ...args] = command;
  try {
    const { success, stdout } = await new Deno.Command(program, { args, ...options }).output();
    return success ? new TextDecoder().decode(stdout).trim() : undefined;
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return undefined;
    throw error;
  }
}
