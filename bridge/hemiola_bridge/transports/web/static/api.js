// The daemon's routes.

export const services = {};

// A sentence that is meant for the user.
export class Refusal extends Error {}

export async function request(path, init) {
  let response;
  try {
    response = await fetch(path, init);
  } catch (error) {
    throw error.name === "AbortError"
      ? error
      : new Refusal("Hemiola did not answer, or a file could not be read.");
  }
  if (!response.ok) throw new Refusal((await response.json()).error);
  return response;
}

export async function call(method, path, body, signal) {
  const payload = body instanceof Blob || body === undefined ? body : JSON.stringify(body);
  return (await request(path, { method, body: payload, signal })).json();
}

export async function loadServices() {
  Object.assign(services, await call("GET", "/api/services"));
}

export const resultAddress = (held) => `/api/results/${held.id}`;

export const isAudio = (held) => /\.wav$/i.test(held.name);

// What a task may do. All of it reports to `progress`, and stops when `signal` says so.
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
        if ("error" in line) throw new Refusal(line.error);
        if ("result" in line) return line.result;
        progress(line.progress, line.stage);
      }
      throw new Refusal("Hemiola stopped before it had finished.");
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
