// Variations at a few distances up to the chosen one, where the service puts them all at that one.
import { services } from "../api.js";

const RINGS = 4;

export async function fanned(job, clips, options) {
  const highest = (name) => services.drums.options.find((spec) => spec.name === name).high;
  const { mode, count, variation } = options;
  // Values out of range go through whole, for the service to refuse.
  const inRange = count > 1 && count <= highest("count") && variation <= highest("variation");
  if (mode !== "vary" || !inRange) return job.run("drums", { clips, options });
  const rings = Math.min(RINGS, count);
  const results = [];
  for (let ring = 1; ring <= rings; ring++) {
    const share = {
      count: Math.floor((count * ring) / rings) - results.length,
      variation: (variation * ring) / rings,
    };
    const reply = await job.run("drums", { clips, options: { ...options, ...share } });
    results.push(...reply.clips);
  }
  return { clips: results, summary: `${results.length} variations` };
}
