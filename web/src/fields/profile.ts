// What lies under a line that is drawn across the picture.
import { Vector3, type Vector4 } from "three";
import type { Hit } from "./picture";
import type { Surface } from "./surface";
import { at } from "./vtu";

const SAMPLES = 600;

/** Its ends, and the direction in which the eye looked when it was drawn, in the view's units. */
export interface Line {
  from: Vector3;
  to: Vector3;
  sight: Vector3;
}

/** A place on the line, as a share of it, and its distance from the eye. */
interface Sample extends Hit {
  share: number;
  depth: number;
}

/** Returns what gives a point's share of the line, its offset across it, and its depth. */
function lineFrame({ from, to, sight }: Line) {
  const along = to.clone().sub(from).projectOnPlane(sight);
  along.divideScalar(along.lengthSq());
  const across = along.clone().cross(sight);
  const offset = new Vector3();
  const part = (axis: Vector3) => (positions: Float32Array, vertex: number) =>
    offset
      .fromArray(positions, 3 * vertex)
      .sub(from)
      .dot(axis);
  return { share: part(along), across: part(across), depth: part(sight) };
}

const mix = (a: number, b: number, weight: number) => a + weight * (b - a);

const between = (a: Sample, b: Sample, weight: number): Sample => ({
  triangle: a.triangle,
  weights: a.weights.map((w, k) => mix(w, at(b.weights, k), weight)),
  share: mix(a.share, b.share, weight),
  depth: mix(a.depth, b.depth, weight),
});

export function hitPoint({ positions }: Surface, { triangle, weights }: Hit) {
  const vertex = new Vector3();
  return weights.reduce(
    (sum, w, k) => sum.addScaledVector(vertex.fromArray(positions, 9 * triangle + 3 * k), w),
    new Vector3(),
  );
}

/** The two points at which a triangle crosses the line, in their order along it; or none. */
function crossTriangle(frame: ReturnType<typeof lineFrame>, { positions }: Surface, t: number) {
  const offsets = [0, 1, 2].map((k) => frame.across(positions, 3 * t + k));
  const corner = (k: number): Sample => ({
    triangle: t,
    weights: [0, 1, 2].map((other) => Number(other === k)),
    share: frame.share(positions, 3 * t + k),
    depth: frame.depth(positions, 3 * t + k),
  });
  const ends: Sample[] = [];
  for (let k = 0; k < 3; k++) {
    const [a, b] = [at(offsets, k), at(offsets, (k + 1) % 3)];
    if (a > 0 !== b > 0) ends.push(between(corner(k), corner((k + 1) % 3), a / (a - b)));
  }
  return ends.sort((a, b) => a.share - b.share);
}

/** For each sample, how far it is along the chord from the first that is on the model to the last.
 * One that is off the model is placed by its number. */
export function distancesAlong(surface: Surface, samples: (Hit | undefined)[]) {
  const points = samples.map((hit) => hit && hitPoint(surface, hit));
  const [first, last] = [points.findIndex(Boolean), points.findLastIndex(Boolean)];
  const start = points[first] ?? new Vector3();
  const chord = (points[last] ?? start).clone().sub(start);
  const step = chord.length() / (last - first);
  chord.normalize();
  return points.map((point, i) => {
    if (point) return point.clone().sub(start).dot(chord);
    return i < first || i > last ? Number.NaN : (i - first) * step;
  });
}

/** The nearest point of the surface at even steps along the line; none where it leaves the model. */
export function sampleLine(surface: Surface, line: Line, cuttingPlane: Vector4) {
  const frame = lineFrame(line);
  const samples = new Array<Sample | undefined>(SAMPLES + 1).fill(undefined);
  const normal = new Vector3().copy(cuttingPlane);
  const isCutAway = (hit: Hit) => hitPoint(surface, hit).dot(normal) + cuttingPlane.w > 1e-5;
  for (let triangle = 0; triangle < surface.cell.length; triangle++) {
    const [start, end] = crossTriangle(frame, surface, triangle);
    if (!start || !end || start.share === end.share) continue;
    const first = Math.max(Math.ceil(start.share * SAMPLES), 0);
    const last = Math.min(Math.floor(end.share * SAMPLES), SAMPLES);
    for (let i = first; i <= last; i++) {
      const sample = between(start, end, (i / SAMPLES - start.share) / (end.share - start.share));
      if (sample.depth < (samples[i]?.depth ?? Infinity) && !isCutAway(sample)) samples[i] = sample;
    }
  }
  return samples;
}
