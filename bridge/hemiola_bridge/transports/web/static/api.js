// The daemon's routes.

/** @import { Details, Item, Reply, Service, ServiceRequest } from "./wire.js" */

/**
 * What a task may do. All of it reports to `progress`, and stops when `signal` says so.
 * @typedef {object} Job
 * @property {AbortSignal} signal
 * @property {(share: number | null, stage: string) => void} progress
 * @property {(file: File) => Promise<Item>} upload
 * @property {(service: string) => Promise<Item>} sample
 * @property {<Name extends string>(service: Name, request?: ServiceRequest) =>
 *   Promise<Reply<Name extends keyof Details ? Details[Name] : unknown>>} run
 */

/** @type {Record<string, Service>} */
export const services = {};

// A sentence that is meant for the user.
export class UserError extends Error {}

/**
 * @param {string} path
 * @param {RequestInit} init
 */
export async function request(path, init) {
  let response;
  try {
    response = await fetch(path, init);
  } catch (error) {
    throw error.name === "AbortError"
      ? error
      : new UserError("Hemiola did not answer, or a file could not be read.");
  }
  if (!response.ok) throw new UserError((await response.json()).error);
  return response;
}

/**
 * @param {"GET" | "POST" | "PUT" | "DELETE"} method
 * @param {string} path
 * @param {Blob | object} [body]
 * @param {AbortSignal} [signal]
 */
export async function call(method, path, body, signal) {
  const payload = body instanceof Blob || body === undefined ? body : JSON.stringify(body);
  return (await request(path, { method, body: payload, signal })).json();
}

export async function loadServices() {
  Object.assign(services, await call("GET", "/api/services"));
}

/** @param {Item} item */
export const resultAddress = (item) => `/api/results/${item.id}`;

/** @param {Item} item */
export const isAudio = (item) => /\.wav$/i.test(item.name);

/**
 * @param {AbortSignal} signal
 * @param {Job["progress"]} progress
 * @returns {Job}
 */
export function job(signal, progress) {
  return {
    signal,
    progress,
    upload(file) {
      progress(null, `Reading ${file.name}`);
      return call("POST", `/api/uploads?name=${encodeURIComponent(file.name)}`, file, signal);
    },
    sample: (service) => call("POST", `/api/samples/${service}`, {}, signal),

    // A service is sent only those of the options that it declares.
    async run(service, { options = {}, ...rest } = {}) {
      const declared = services[service].options.filter(({ name }) => name in options);
      const body = JSON.stringify({
        ...rest,
        options: Object.fromEntries(declared.map(({ name }) => [name, options[name]])),
      });
      for await (const line of jsonLines(
        await request(`/api/run/${service}`, { method: "POST", body, signal }),
      )) {
        if ("error" in line) throw new UserError(line.error);
        if ("result" in line) return line.result;
        progress(line.progress, line.stage);
      }
      throw new UserError("Hemiola stopped before it had finished.");
    },
  };
}

async function* jsonLines(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let begun = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const [rest, ...others] = chunk.value.split("\n");
    const lines = [begun + rest, ...others];
    begun = lines.pop();
    yield* lines.map((line) => JSON.parse(line));
  }
}
