// A grid placed for drawing: centred, of unit size, and with a 2D mesh turned into the x-y plane.
import { dimensionOf, findNeighbours, firstSides } from "./cells";
import { at, type DataArray, type Grid, startOf } from "./vtu";

export interface Model extends Grid {
  dimension: number;
  cellCount: number;
  /** The world's axis along each of the view's. */
  axes: number[];
  /** Along the view's axes, in metres. */
  centre: number[];
  /** Metres in one unit of the view. */
  size: number;
  /** Half the extent along each of the view's axes, in its units. */
  half: number[];
  /** Of the nodes, and the means of each cell's corners, in the view's units. */
  positions: Float32Array;
  middles: Float32Array;
  firstSide: Int32Array;
  /** In 3D, the cell beyond each side, or -1. */
  neighbours: Int32Array;
  /** The size of a box or a reservoir grid, which the array `source_cell` counts through. */
  gridSize?: number[];
  /** The edges to draw are those of the user's cells, which these were split from. */
  joinsSources?: boolean;
}

export const AXIS_NAMES = ["x", "y", "z"];
export const INDEX_NAMES = ["I", "J", "K"];

/** The least and greatest of every `stride`th value. NaN is passed over. */
export function extent(values: ArrayLike<number>, first = 0, stride = 1): [number, number] {
  let [min, max] = [Infinity, -Infinity];
  for (let i = first; i < values.length; i += stride) {
    const value = at(values, i);
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return [min, max];
}

/** From metres along the model's own axes to the view's units. */
export const toView = ({ centre, size }: Model, point: number[]) =>
  centre.map((middle, d) => ((point[d] ?? middle) - middle) / size);

export const toMetres = ({ centre, size, dimension }: Model, view: ArrayLike<number>) =>
  centre.slice(0, dimension).map((middle, d) => middle + size * at(view, d));

/** From x, y and z of each point, in metres, to the view's units. */
export function placePoints(
  frame: Pick<Model, "axes" | "centre" | "size">,
  points: Grid["points"],
) {
  const { axes, centre, size } = frame;
  const positions = new Float32Array(points.length);
  for (let i = 0; i < positions.length; i += 3)
    for (let d = 0; d < 3; d++)
      positions[i + d] = (at(points, i + at(axes, d)) - at(centre, d)) / size;
  return positions;
}

/** Returns what gives a cell's I, J or K, counted from 0. */
export function indexAlong({ gridSize = [], arrays }: Model, direction: number) {
  const sources = arrays.get("source_cell")?.values ?? [];
  const stride = gridSize.slice(0, direction).reduce((product, count) => product * count, 1);
  const count = at(gridSize, direction);
  return (cell: number) => Math.floor(at(sources, cell) / stride) % count;
}

/** A cell's I, J and K, counted from 1. */
export const cellIndices = (model: Model, cell: number) =>
  model.gridSize?.slice(0, model.dimension).map((_, d) => indexAlong(model, d)(cell) + 1);

/** Values of cells are averaged at each node, by the inverse of their distance from it. */
export function atNodes(model: Model, { values, onNodes }: DataArray) {
  if (onNodes) return values;
  const { positions, middles, corners, cornerEnds } = model;
  const sums = new Float64Array(positions.length / 3);
  const weights = new Float64Array(sums.length);
  for (let cell = 0; cell < model.cellCount; cell++) {
    if (Number.isNaN(at(values, cell))) continue;
    for (let i = startOf(cornerEnds, cell); i < at(cornerEnds, cell); i++) {
      const node = at(corners, i);
      let square = Number.EPSILON;
      for (let d = 0; d < 3; d++)
        square += (at(positions, 3 * node + d) - at(middles, 3 * cell + d)) ** 2;
      const weight = 1 / Math.sqrt(square);
      sums[node] = at(sums, node) + weight * at(values, cell);
      weights[node] = at(weights, node) + weight;
    }
  }
  return sums.map((sum, node) => sum / at(weights, node));
}

function findMiddles({ corners, cornerEnds }: Grid, positions: Float32Array) {
  const middles = new Float32Array(3 * cornerEnds.length);
  for (let cell = 0; cell < cornerEnds.length; cell++) {
    const first = startOf(cornerEnds, cell);
    const end = at(cornerEnds, cell);
    for (let d = 0; d < 3; d++) {
      let sum = 0;
      for (let i = first; i < end; i++) sum += at(positions, 3 * at(corners, i) + d);
      middles[3 * cell + d] = sum / (end - first);
    }
  }
  return middles;
}

export function placeGrid(grid: Grid, gridSize?: number[]): Model {
  const dimension = dimensionOf(grid);
  const ranges = [0, 1, 2].map((axis) => extent(grid.points, axis, 3));
  const widths = ranges.map(([min, max]) => max - min);
  const last = dimension === 2 ? widths.lastIndexOf(Math.min(...widths)) : 2;
  const axes = [...[0, 1, 2].filter((axis) => axis !== last), last];
  const centres = ranges.map(([min, max]) => (min + max) / 2);
  const frame = { axes, centre: axes.map((axis) => at(centres, axis)), size: Math.max(...widths) };

  const positions = placePoints(frame, grid.points);
  const firstSide = firstSides(grid);
  return {
    ...grid,
    ...frame,
    dimension,
    cellCount: grid.types.length,
    half: axes.map((axis) => at(widths, axis) / frame.size / 2),
    positions,
    middles: findMiddles(grid, positions),
    firstSide,
    neighbours: dimension === 3 ? findNeighbours(grid, firstSide) : new Int32Array(),
    gridSize: grid.arrays.has("source_cell") ? gridSize : undefined,
  };
}
