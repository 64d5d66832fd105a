/**
 * Turns a job into a program with wavemill's standard flags, progress and exit codes.
 *
 * @module
 */
export { runMain, type RunMainOptions } from "./run_main.ts";
