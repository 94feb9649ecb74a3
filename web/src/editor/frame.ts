// Where a job's model lies and what its mesh names, as far as can be told while it is being edited.
import { getAt, type Json } from "../api/pointer";
import type { Preview } from "../api/types";
import type { Spot } from "./form";
import { showQuantity } from "./values";

const METRES: Record<string, number> = {
  "": 1,
  m: 1,
  km: 1000,
  cm: 0.01,
  mm: 0.001,
  ft: 0.3048,
  in: 0.0254,
};

export interface Frame {
  /** The names of its two or three coordinates. */
  axes: string[];
  /** In metres, along those. */
  min: number[];
  max: number[];
  boundaries: string[];
  regions: string[];
  /** Whether its cells have an i, a j and a k. */
  isGrid: boolean;
}

/** A shape of a mesh, in metres. */
export interface Figure {
  name: string;
  min: number[];
  max: number[];
  /** In plan. A circle or an upright cylinder has none. */
  corners?: number[][];
}

export const listAt = (job: Json | undefined, pointer: string) => {
  const items = getAt(job, pointer);
  return Array.isArray(items) ? items : [];
};

/** NaN for what is not a length in a common unit. */
export function metres(value: Json | undefined) {
  const { amount, unit = "" } = showQuantity(value);
  return amount ? Number(amount) * (METRES[unit] ?? Number.NaN) : Number.NaN;
}

export const pointAt = (job: Json | undefined, pointer: string) => listAt(job, pointer).map(metres);

export const isPoint = (point: number[]) => point.length >= 2 && point.every(Number.isFinite);

/** `origin` may be empty, for zeros. */
function block(origin: number[], size: number[]) {
  const min = size.map((_, axis) => origin[axis] ?? 0);
  return { min, max: min.map((low, axis) => low + (size[axis] ?? 0)) };
}

function around(points: number[][], radii: number[]) {
  const along = (axis: number) => points.map((point) => point[axis] ?? Number.NaN);
  return {
    min: radii.map((radius, axis) => Math.min(...along(axis)) - radius),
    max: radii.map((radius, axis) => Math.max(...along(axis)) + radius),
  };
}

function withCorners({ min, max }: Pick<Figure, "min" | "max">) {
  const [west = 0, south = 0] = min;
  const [east = 0, north = 0] = max;
  const corners = [
    [west, south],
    [east, south],
    [east, north],
    [west, north],
  ];
  return { min, max, corners };
}

function cylinderExtent(cylinder: Json | undefined) {
  const base = pointAt(cylinder, "/center");
  const given = pointAt(cylinder, "/axis");
  const axis = given.length > 0 ? given : [0, 0, metres(getAt(cylinder, "/height"))];
  const top = base.map((value, index) => value + (axis[index] ?? 0));
  const radius = metres(getAt(cylinder, "/radius"));
  const radii = axis.map((part) => radius * Math.sqrt(1 - (part / Math.hypot(...axis)) ** 2 || 0));
  const extent = around([base, top], radii);
  return axis[0] || axis[1] ? withCorners(extent) : extent;
}

function figureOf(shape: Json | undefined, usualName: string): Figure {
  const name = String(getAt(shape, "/name") || usualName);
  if (getAt(shape, "/cylinder")) return { name, ...cylinderExtent(getAt(shape, "/cylinder")) };
  if (getAt(shape, "/box")) {
    const extent = block(pointAt(shape, "/box/origin"), pointAt(shape, "/box/size"));
    return { name, ...withCorners(extent) };
  }
  if (getAt(shape, "/polygon")) {
    const corners = listAt(shape, "/polygon").map((corner) => pointAt(corner, ""));
    return { name, corners, ...around(corners, [0, 0]) };
  }
  const radius = metres(getAt(shape, "/circle/radius"));
  return { name, ...around([pointAt(shape, "/circle/center")], [radius, radius]) };
}

export const figuresOf = (job: Json) => ({
  outline: figureOf(getAt(job, "/mesh/outline"), "outline"),
  holes: listAt(job, "/mesh/holes").map((hole, i) => figureOf(hole, `hole${i + 1}`)),
  regions: listAt(job, "/mesh/regions").map((region, i) => figureOf(region, `region${i + 1}`)),
});

export function meshKind(job: Json) {
  if (getAt(job, "/mesh/outline") !== undefined) return "shape";
  if (getAt(job, "/mesh/file") !== undefined) return "file";
  if (getAt(job, "/mesh/size") === undefined && getAt(job, "/deck")) return "deck";
  return listAt(job, "/mesh/size").length === 3 ? "cube" : "box";
}

const namesOf = (groups: { name: string }[]) => groups.map(({ name }) => name);

const axisNames = (dimension: number) => (dimension === 3 ? ["x", "y", "z"] : ["x", "y"]);

function fileFrame({ dimension, axes, extent, boundaries, regions, grid }: Preview): Frame {
  const own = axes.slice(0, dimension);
  return {
    axes: own.map((axis) => "xyz".charAt(axis)),
    min: own.map((axis) => extent.min[axis] ?? 0),
    max: own.map((axis) => extent.max[axis] ?? 0),
    boundaries: namesOf(boundaries),
    regions: namesOf(regions),
    isGrid: !!grid,
  };
}

/** Until a file has been read, only the job's own points tell its dimension. */
function unreadFrame(job: Json): Frame {
  const signs = ["/deck", "/gravity/2", "/wells/0/path", "/wells/0/cells", "/permeability/2"];
  const axes = axisNames(signs.some((sign) => getAt(job, sign) !== undefined) ? 3 : 2);
  return { axes, min: [], max: [], boundaries: [], regions: [], isGrid: false };
}

export function frameOf(job: Json, preview?: Preview): Frame {
  const kind = meshKind(job);
  if (kind === "file" || kind === "deck") return preview ? fileFrame(preview) : unreadFrame(job);

  if (kind === "shape") {
    const { outline, holes, regions } = figuresOf(job);
    return {
      axes: axisNames(outline.min.length),
      min: outline.min,
      max: outline.max,
      boundaries: namesOf([outline, ...holes]),
      regions: regions.length > 0 ? namesOf([outline, ...regions]) : [],
      isGrid: false,
    };
  }

  const axes = axisNames(kind === "cube" ? 3 : 2);
  return {
    axes,
    ...block(pointAt(job, "/mesh/origin"), pointAt(job, "/mesh/size")),
    boundaries: axes.flatMap((axis) => [`${axis}min`, `${axis}max`]),
    regions: [],
    isGrid: true,
  };
}

export const widthOf = ({ min, max }: Frame, axis: number) =>
  (max[axis] ?? 0) - (min[axis] ?? 0) || 0;

/** A coordinate with no more digits than a click can mean: about a thousandth of the model. */
export function rounded(frame: Frame, value: number, axis: number) {
  const step = 10 ** Math.round(Math.log10(widthOf(frame, axis) || 1) - 3);
  return Number((Math.round(value / step) * step).toPrecision(12));
}

/** The middle of the model, moved along x by a share of its width. */
export function middleOf(frame: Frame, shift = 0): Spot {
  const point = frame.axes.map((_, axis) => {
    const share = axis === 0 ? 0.5 + shift : 0.5;
    return rounded(frame, (frame.min[axis] || 0) + share * widthOf(frame, axis), axis);
  });
  return { point, column: [frame.max[2] || 0, frame.min[2] || 0] };
}

/** A click lands on the model's surface. This is the nearby spot that is inside it. */
export function spotOf(frame: Frame, picked: number[], column = middleOf(frame).column): Spot {
  const [top, bottom] = column;
  const point = frame.axes.map((_, axis) => {
    const [low = 0, high = 0] = axis === 2 ? [bottom, top] : [frame.min[axis], frame.max[axis]];
    const margin = (high - low) * (axis === 2 ? 0.05 : 0.003);
    const value = picked[axis] ?? (low + high) / 2;
    return rounded(frame, Math.min(Math.max(value, low + margin), high - margin), axis);
  });
  return { point, column: [rounded(frame, top, 2), rounded(frame, bottom, 2)] };
}
