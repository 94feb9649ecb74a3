// Fetches what the viewer shows of a job: its solution, its earlier times and its pathlines.
import { api, body, byId, fetchArtifact } from "../api/client";
import { validate } from "../api/submit";
import type { Result } from "../api/types";
import { finalStage } from "../jobs/stages";
import { markersOf, type Sites } from "./markers";
import { type Model, placeGrid, placePoints } from "./model";
import type { Marker, PathSet } from "./picture";
import type { Source } from "./quantities";
import { graphics } from "./renderer";
import { at, type Grid, readVtu } from "./vtu";

const WATER_DENSITY = 1000;
const STANDARD_GRAVITY = 9.80665;
/** Of each set of particles. More would hide the field. */
const MAX_PATHS = 500;
const PATH_COLOURS = ["#ffffff", "#ffa8a8", "#ffd43b", "#99e9f2", "#eebefa", "#ffc078"];

export interface Solution extends Source {
  id: string;
  markers: Marker[];
  paths: PathSet[];
}

/** The part of a job that the viewer needs, once the server has turned it into SI units. */
interface Settled extends Sites {
  fluid?: { viscosity?: number; density?: number };
  gravity?: number[];
}

async function loadGrid(id: string, name: string, signal: AbortSignal) {
  return readVtu(await (await fetchArtifact(id, name, signal)).arrayBuffer());
}

/** Empty if the job no longer validates, as when one of its files has been deleted. */
async function loadSettled(id: string, signal: AbortSignal): Promise<Settled> {
  const spec = await body(api.GET("/v1/jobs/{id}/spec", byId(id, signal)));
  return (await validate(JSON.stringify(spec), signal)).job ?? {};
}

/** K = k ρ g / μ. */
function conductivityScale({ fluid, gravity = [] }: Settled) {
  if (!fluid?.viscosity) return undefined;
  const weight = (fluid.density || WATER_DENSITY) * (Math.hypot(...gravity) || STANDARD_GRAVITY);
  return weight / fluid.viscosity;
}

/** Each cell of pathlines.vtu is one segment, and a path's segments and points are consecutive. */
function pathSets(model: Model, lines: Grid, names: string[]): PathSet[] {
  const positions = placePoints(model, lines.points);
  const pathOf = lines.arrays.get("path")?.values ?? [];
  const setOf = lines.arrays.get("set")?.values ?? [];
  const sets = names.map((): Float32Array[] => []);
  let first = 0;
  for (let segment = 0; segment < pathOf.length; segment++) {
    if (pathOf[segment + 1] === pathOf[segment]) continue;
    const [start, end] = [at(lines.corners, 2 * first), at(lines.corners, 2 * segment + 1)];
    sets[at(setOf, segment)]?.push(positions.subarray(3 * start, 3 * end + 3));
    first = segment + 1;
  }
  return sets.map((paths, set) => ({
    name: names[set] ?? "",
    colour: PATH_COLOURS[set % PATH_COLOURS.length] ?? "",
    paths: paths.filter((_, index) => index % Math.ceil(paths.length / MAX_PATHS) === 0),
  }));
}

async function fetchSolution(id: string, result: Result, signal: AbortSignal): Promise<Solution> {
  const model = placeGrid(await loadGrid(id, "solution.vtu", signal), result.mesh.grid);
  const { flow, probes = {} } = finalStage(result);
  const usesHeads = model.arrays.has("head");
  const hasSites =
    Object.keys(probes).length > 0 ||
    Object.keys(flow.wells).some((name) => !result.mesh.well_cells?.[name]);
  const settled = hasSites || usesHeads ? await loadSettled(id, signal) : {};
  const particles = Object.keys(result.particles ?? {});
  const hasPaths = Object.values(result.particles ?? {}).some(({ count }) => count > 0);
  const lines = hasPaths && (await loadGrid(id, "pathlines.vtu", signal));
  return {
    id,
    result,
    model,
    arrays: model.arrays,
    conductivityScale: usesHeads ? conductivityScale(settled) : undefined,
    markers: markersOf(model, result, settled),
    paths: lines ? pathSets(model, lines, particles) : [],
  };
}

/** The latest solution, so that moving between a job's tabs fetches it once. */
let latest: Solution | undefined;

export async function loadSolution(id: string, result: Result, signal: AbortSignal) {
  graphics();
  if (latest?.id !== id) latest = await fetchSolution(id, result, signal);
  return latest;
}

/** The arrays at one of a series' outputs. Those that do not change in time stay. */
export async function loadOutput({ id, model }: Solution, output: number, signal: AbortSignal) {
  const name = `series-${String(output).padStart(4, "0")}.vtu`;
  const { arrays } = await loadGrid(id, name, signal);
  const atEndOnly = /_unconstrained$|^(violation|time_.*flow|origin|destination)$/;
  const lasting = [...model.arrays].filter(([key]) => !atEndOnly.test(key));
  return new Map([...lasting, ...arrays]);
}
