// How a worker finds the job that the main thread is running: it imports the same module, and takes
// the job that was made by the same calls. The main thread cannot ask for the module's exports, since
// the module is still waiting for the run.
import { WavemillError } from "../base/error.ts";

export interface JobAddress {
  module: string;
  /** The places in the module that were on the stack when the job was made. */
  calls: string;
  /** Which of the jobs that these calls made, as in a loop. */
  index: number;
}

// Shared between copies of the package, since a job may import another than the command line.
const shared = globalThis as Record<symbol, Map<object, JobAddress> | undefined>;
const addresses = shared[Symbol.for("wavemill.jobs")] ??= new Map<object, JobAddress>();

export function register(job: object, module: string): void {
  const frames = (new Error().stack ?? "").split(`${module}:`).slice(1);
  const calls = frames.map((frame) => /^[\d:]*/.exec(frame)![0]).join(" ");
  const alike = [...addresses.values()].filter((other) =>
    other.module === module && other.calls === calls
  );
  addresses.set(job, { module, calls, index: alike.length });
}

export function addressOf(job: object): JobAddress {
  const address = addresses.get(job);
  if (address) return address;
  throw badJob("this is not a job; make one with job({ … })");
}

export function jobAt({ module, calls, index }: JobAddress): object | undefined {
  return [...addresses].find(([, other]) =>
    other.module === module && other.calls === calls && other.index === index
  )?.[0];
}

export function badJob(message: string): WavemillError {
  return new WavemillError("bad_job", message);
}
