import { WavemillError } from "../base/error.ts";
import { emit, printable } from "./terminal.ts";

/** The faults that the same command would meet again, however often a scheduler tried it. */
const USAGE_CODES = ["invalid_option", "no_match", "bad_list", "settings_changed", "bad_job"];

/** Reports what has stopped a run, and gives the status to exit with. */
export function exitCodeAfter(error: unknown, program: string): number {
  if (!(error instanceof WavemillError)) {
    // A fault in somebody's code: they will want its stack.
    emit(Deno.stderr, `error: ${printable(Deno.inspect(error), "\n")}\n`);
    return 1;
  }
  const hint = error.code === "invalid_option" ? `See \`${program} --help\`.\n` : "";
  emit(Deno.stderr, `error: ${printable(error.message)}\n${printable(hint, "\n")}`);
  return USAGE_CODES.includes(error.code) ? 2 : 1;
}
