// The sides of cells of any shape, and which cells meet at them. Sides are numbered as in
// common/mesh/shapes.h, and a cell's run from its `firstSide` to the next cell's.
import { at, type Grid, startOf } from "./vtu";

const TRIANGLE = 5;
const POLYGON = 7;
const QUADRILATERAL = 9;

const corners = (...sides: string[]) => sides.map((side) => [...side].map(Number));

/** The corners of each side, by VTK's number for the shape. */
const SIDES: Record<number, number[][] | undefined> = {
  [TRIANGLE]: corners("12", "20", "01"),
  [QUADRILATERAL]: corners("30", "12", "01", "23"),
  10: corners("123", "032", "013", "021"),
  12: corners("3047", "1265", "0154", "2376", "0321", "4567"),
  13: corners("021", "345", "0143", "1254", "2035"),
  14: corners("0321", "014", "124", "234", "304"),
};

/** The nodes around a polygon. One loop is filled again and again, to spare the collector. */
export class Loop {
  readonly nodes: number[] = [];
  count = 0;

  clear() {
    this.count = 0;
  }

  /** A pinched cell repeats its corners; the loop keeps each once. */
  add(node: number) {
    const repeats = this.count > 0 && (node === this.node(this.count - 1) || node === this.node(0));
    if (!repeats) this.nodes[this.count++] = node;
  }

  node(index: number) {
    return at(this.nodes, index % this.count);
  }
}

export const dimensionOf = ({ types }: Grid) =>
  [TRIANGLE, POLYGON, QUADRILATERAL].includes(at(types, 0)) ? 2 : 3;

export function sideCount({ types, cornerEnds, polyhedra }: Grid, cell: number) {
  if (polyhedra) return at(polyhedra.entries, startOf(polyhedra.ends, cell));
  return SIDES[at(types, cell)]?.length ?? at(cornerEnds, cell) - startOf(cornerEnds, cell);
}

/** Fills the loop with the corners of a 2D cell. */
export function cornerLoop(grid: Grid, cell: number, loop: Loop) {
  loop.clear();
  for (let i = startOf(grid.cornerEnds, cell); i < at(grid.cornerEnds, cell); i++)
    loop.add(at(grid.corners, i));
}

/** Fills the loop with the nodes of one of a cell's sides. */
export function sideLoop(grid: Grid, cell: number, side: number, loop: Loop) {
  loop.clear();
  if (grid.polyhedra) {
    const { entries, ends } = grid.polyhedra;
    let entry = startOf(ends, cell) + 1;
    for (let before = 0; before < side; before++) entry += 1 + at(entries, entry);
    for (let k = 1; k <= at(entries, entry); k++) loop.add(at(entries, entry + k));
    return;
  }
  const first = startOf(grid.cornerEnds, cell);
  const ofSide = SIDES[at(grid.types, cell)]?.[side] ?? [side, (side + 1) % sideCount(grid, cell)];
  for (const corner of ofSide) loop.add(at(grid.corners, first + corner));
}

export function firstSides(grid: Grid) {
  const first = new Int32Array(grid.types.length + 1);
  for (let cell = 0; cell < grid.types.length; cell++)
    first[cell + 1] = at(first, cell) + sideCount(grid, cell);
  return first;
}

/** The finalizer of MurmurHash3, whose sum over a side's nodes tells it from the few others. */
function scatter(node: number) {
  const once = Math.imul(node ^ (node >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

/**
 * For each side of a 3D cell, the cell that has the same side, or -1. Across a fault there is
 * none. Each side is looked for among the unmatched ones with the same least node.
 */
export function findNeighbours(grid: Grid, firstSide: Int32Array) {
  const total = at(firstSide, grid.types.length);
  const neighbours = new Int32Array(total).fill(-1);
  const head = new Int32Array(grid.points.length / 3).fill(-1);
  const [next, keys, owners] = [0, 1, 2].map(() => new Int32Array(total)) as Three<Int32Array>;
  const loop = new Loop();

  const match = (cell: number, side: number) => {
    let [least, key] = [at(loop.nodes, 0), 0];
    for (let k = 0; k < loop.count; k++) {
      least = Math.min(least, at(loop.nodes, k));
      key = (key + scatter(at(loop.nodes, k))) | 0;
    }
    let twin = at(head, least);
    while (twin >= 0 && (keys[twin] !== key || at(neighbours, twin) >= 0)) twin = at(next, twin);
    if (twin >= 0) {
      neighbours[side] = at(owners, twin);
      neighbours[twin] = cell;
      return;
    }
    keys[side] = key;
    owners[side] = cell;
    next[side] = at(head, least);
    head[least] = side;
  };

  for (let cell = 0; cell < grid.types.length; cell++)
    for (let side = at(firstSide, cell); side < at(firstSide, cell + 1); side++) {
      sideLoop(grid, cell, side - at(firstSide, cell), loop);
      if (loop.count >= 3) match(cell, side);
    }
  return neighbours;
}

type Three<T> = [T, T, T];
