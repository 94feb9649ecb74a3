// Where a job's wells and probes are, which its solution.vtu does not say.
import type { Result } from "../api/types";
import { finalStage } from "../jobs/stages";
import { type Model, toMetres } from "./model";
import type { Marker } from "./picture";
import { at } from "./vtu";

/** As the job gives them, in SI units. */
export interface Sites {
  wells?: { name: string; at?: number[]; path?: number[][] }[];
  probes?: Record<string, number[]>;
}

/** The middle of each of the user's cells that is asked for, in metres, unless it is inactive. */
function sourceMiddles(model: Model, wanted: number[]) {
  const sources = model.arrays.get("source_cell")?.values ?? [];
  const parts = new Map(wanted.map((source) => [source, [] as number[]]));
  for (let cell = 0; cell < sources.length; cell++) parts.get(at(sources, cell))?.push(cell);
  return (source: number) => {
    const cells = parts.get(source) ?? [];
    const mean = (d: number) =>
      cells.reduce((sum, cell) => sum + at(model.middles, 3 * cell + d), 0) / cells.length;
    return cells.length > 0 ? [toMetres(model, [0, 1, 2].map(mean))] : [];
  };
}

/** A well that is given by its cells runs through their middles, from above the model. */
function wellsInCells(model: Model, { mesh: { grid = [], well_cells = {} } }: Result): Marker[] {
  const [nx = 1, ny = 1] = grid;
  const sourceOf = ([i = 1, j = 1, k = 1]: number[]) => i - 1 + nx * (j - 1 + ny * (k - 1));
  const middleOf = sourceMiddles(model, Object.values(well_cells).flat().map(sourceOf));
  const top = at(model.centre, 2) + model.size * at(model.half, 2);
  return Object.entries(well_cells).flatMap(([name, cells]) => {
    const path = cells.map(sourceOf).flatMap(middleOf);
    if (!path[0]) return [];
    return { name, path: model.dimension === 3 ? [[...path[0].slice(0, 2), top], ...path] : path };
  });
}

export function markersOf(model: Model, result: Result, sites: Sites): Marker[] {
  const { wells = [], probes = {} } = sites;
  const placed = wells.flatMap(({ name, at, path = at && [at] }) => (path ? { name, path } : []));
  const withKind = (well: Marker): Marker => {
    const rate = finalStage(result).flow.wells[well.name]?.rate;
    return { ...well, kind: rate ? (rate > 0 ? "injector" : "producer") : "well" };
  };
  return [
    ...[...placed, ...wellsInCells(model, result)].map(withKind),
    ...Object.entries(probes).map(([name, at]): Marker => ({ name, path: [at], kind: "probe" })),
  ];
}
