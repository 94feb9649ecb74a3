// The server cannot check a job against a shape, which has no cells until it is solved. So the
// wells and probes that miss it are found here.
import { escapeKey, getAt, type Json } from "../api/pointer";
import type { Mistake } from "../api/types";
import { type Figure, figuresOf, isPoint, listAt, meshKind, pointAt } from "./frame";
import { probeNames } from "./sections/reports";

/** A point this near the rim, as a share of the figure's width, is left for the solver to judge. */
const NEAR_THE_RIM = 0.001;

/** In plan, by the even-odd rule for a polygon. */
function holds({ min, max, corners }: Figure, x: number, y: number) {
  if (!corners) {
    const [west = 0, south = 0] = min;
    const radius = ((max[0] ?? 0) - west) / 2;
    return Math.hypot(x - west - radius, y - south - radius) <= radius;
  }
  const crossings = corners.filter(([x0 = 0, y0 = 0], index) => {
    const [x1 = 0, y1 = 0] = corners.at(index - 1) ?? [];
    return y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0);
  });
  return crossings.length % 2 === 1;
}

/** Whether a figure holds a point, and each of four more just around it. */
function holdsAround(figure: Figure, [x = 0, y = 0]: number[]) {
  const step = NEAR_THE_RIM * ((figure.max[0] ?? 0) - (figure.min[0] ?? 0));
  const aside = (offset: number) => [holds(figure, x + offset, y), holds(figure, x, y + offset)];
  return [holds(figure, x, y), ...aside(step), ...aside(-step)];
}

/** The pointers of the points that must lie in the shape. A slanted well may start outside it. */
function pointsOf(job: Json) {
  const wells = listAt(job, "/wells").flatMap((well, index) => {
    const plans = listAt(well, "/path").map((point) => String(pointAt(point, "").slice(0, 2)));
    if (plans.length === 0) return `/wells/${index}/at`;
    return new Set(plans).size === 1 ? `/wells/${index}/path/0` : [];
  });
  return [
    ...wells,
    ...probeNames(job).map((name) => `/probes/${escapeKey(name)}`),
    ...listAt(job, "/particles").map((_, index) => `/particles/${index}/at`),
  ];
}

/** For a job or a study that is otherwise right. */
export function findStrays(document: Json): Mistake[] {
  const prefix = getAt(document, "/job") ? "/job" : "";
  const job = getAt(document, prefix) ?? {};
  const variesMesh = /"\/mesh/.test(
    JSON.stringify([getAt(document, "/vary"), getAt(document, "/runs")]),
  );
  if (meshKind(job) !== "shape" || variesMesh) return [];
  const { outline, holes } = figuresOf(job);
  if (!isPoint([...outline.min, ...outline.max])) return [];

  return pointsOf(job).flatMap((at) => {
    const point = pointAt(job, at);
    if (!isPoint(point)) return [];
    const hole = point.length === 2 && holes.find((one) => holdsAround(one, point).every(Boolean));
    if (!hole && holdsAround(outline, point).some(Boolean)) return [];
    const place = hole ? `in the hole “${hole.name}”` : `outside the outline “${outline.name}”`;
    return { pointer: prefix + at, detail: `The point is ${place}. Move it into the model.` };
  });
}
