import { pathToFileURL } from "node:url";
import { messageOf } from "../base/error.ts";
import type { Job } from "../runners/job.ts";
import { badJob } from "../runners/job_registry.ts";

/** Imports the job that a module, given by path or URL, exports by default. */
export async function loadJob(module: string): Promise<Job> {
  const url = /^[a-z]{2,}:/.test(module) ? module : pathToFileURL(module).href;
  const { default: job } = await import(url).catch((error) => {
    throw badJob(`cannot load ${module}: ${messageOf(error).replace(/\s*\n\s*/g, " ")}`);
  });
  if (typeof job?.pipeline === "function") return job;
  throw badJob(`${module} has no job as its default export; add \`export default job({ … })\``);
}
