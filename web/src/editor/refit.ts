// Carries a job between 2D and 3D: its points, vectors and tensors gain or lose a component.
import { escapeKey, getAt, isObject, type Json } from "../api/pointer";
import { applyChanges, type Changes } from "./form";
import { type Frame, listAt, middleOf, widthOf } from "./frame";

const pointersTo = (job: Json, pointer: string) => {
  const value = getAt(job, pointer);
  const keys = typeof value === "object" && value ? Object.keys(value) : [];
  return keys.map((key) => `${pointer}/${escapeKey(key)}`);
};

const resized = (items: Json[], length: number, third: Json) =>
  items.length === 2 && length === 3 ? [...items, third] : items.slice(0, length);

function refitTensor(value: Json | undefined, dimension: number): Json | undefined {
  if (Array.isArray(value)) {
    if (!value.every(Array.isArray)) return resized(value, dimension, value.at(-1) ?? "");
    const rows = value.map((row) => resized(row, dimension, 0));
    return resized(rows, dimension, [0, 0, getAt(value, "/1/1") ?? ""]);
  }
  if (!isObject(value)) return value;
  if (isObject(value.regions)) {
    const regions = Object.entries(value.regions).map(([name, tensor]) => [
      name,
      refitTensor(tensor, dimension),
    ]);
    return { ...value, regions: Object.fromEntries(regions) };
  }
  if (!value.principal) return value;
  const tilts = dimension === 2 && { "/dip": undefined, "/roll": undefined };
  return applyChanges(value, { "/principal": refitTensor(value.principal, dimension), ...tilts });
}

function refitPoints(job: Json, frame: Frame): Changes {
  const points = [
    ...pointersTo(job, "/probes"),
    ...pointersTo(job, "/particles").map((entry) => `${entry}/at`),
  ].filter((pointer) => Array.isArray(getAt(job, pointer)));
  const height = middleOf(frame).point[2] ?? 0;
  return Object.fromEntries(
    points.map((pointer) => [pointer, resized(listAt(job, pointer), frame.axes.length, height)]),
  );
}

/** A point in plan becomes a well through the whole height, and a path its first point. */
function refitWell(job: Json, well: string, frame: Frame): Changes {
  const [at, first] = [listAt(job, `${well}/at`), listAt(job, `${well}/path/0`)];
  if (frame.axes.length === 2) {
    const flattened = { [`${well}/at`]: first.slice(0, 2), [`${well}/path`]: undefined };
    return first.length > 0 ? { ...flattened, [`${well}/reference_elevation`]: undefined } : {};
  }
  if (at.length !== 2) return {};
  const path = middleOf(frame).column.map((z) => [...at, z]);
  return { [`${well}/path`]: path, [`${well}/at`]: undefined };
}

/** A cell in plan is in the first layer. */
function refitCells(job: Json, well: string, dimension: number): Changes {
  const cells = pointersTo(job, `${well}/cells`).map((entry) =>
    getAt(job, `${entry}/cell`) ? `${entry}/cell` : entry,
  );
  return Object.fromEntries(cells.map((cell) => [cell, resized(listAt(job, cell), dimension, 1)]));
}

/** Circles and cylinders, and rectangles and boxes, turn into each other. */
function refitShape(job: Json, shape: string, frame: Frame): Changes {
  const dimension = frame.axes.length;
  const [top, bottom] = middleOf(frame).column;
  const [from, to] = dimension === 3 ? ["circle", "cylinder"] : ["cylinder", "circle"];
  if (getAt(job, `${shape}/${from}`)) {
    const center = resized(listAt(job, `${shape}/${from}/center`), dimension, bottom);
    const radius = getAt(job, `${shape}/${from}/radius`) ?? "";
    const round = { center, radius, ...(dimension === 3 && { height: top - bottom }) };
    return { [`${shape}/${to}`]: round, [`${shape}/${from}`]: undefined };
  }
  if (!getAt(job, `${shape}/box`)) return {};
  const origin = getAt(job, `${shape}/box/origin`) ? listAt(job, `${shape}/box/origin`) : [0, 0];
  return {
    [`${shape}/box/origin`]: resized(origin, dimension, bottom),
    [`${shape}/box/size`]: resized(listAt(job, `${shape}/box/size`), dimension, top - bottom),
  };
}

/** What acts over the area of a plan model acts on the top of a solid one. */
function moveAreaFlows(job: Json, frame: Frame): Changes {
  const actsOnArea = (entry: Json) => !!(getAt(entry, "/recharge") ?? getAt(entry, "/leakance"));
  const [sources, boundaries] = [listAt(job, "/sources"), listAt(job, "/boundaries")];
  const listed = (entries: Json[]) => (entries.length > 0 ? entries : undefined);

  const rising = sources.filter((entry) => actsOnArea(entry) && !getAt(entry, "/in"));
  if (frame.axes.length === 3 && frame.boundaries.includes("zmax") && rising.length > 0)
    return {
      "/boundaries": [...boundaries, ...rising.map((one) => applyChanges(one, { "/on": "zmax" }))],
      "/sources": listed(sources.filter((entry) => !rising.includes(entry))),
    };

  const sinking = boundaries.filter((entry) => actsOnArea(entry) && getAt(entry, "/on") === "zmax");
  if (frame.axes.length === 3 || sinking.length === 0) return {};
  return {
    "/sources": [...sources, ...sinking.map((one) => applyChanges(one, { "/on": undefined }))],
    "/boundaries": listed(boundaries.filter((entry) => !sinking.includes(entry))),
  };
}

/** Gravity that points down still does. */
function refitGravity(job: Json, dimension: number): Changes {
  const gravity = listAt(job, "/gravity");
  if (gravity.length === 0 || gravity.length === dimension) return {};
  const [x = 0] = gravity;
  const down = gravity.at(-1) ?? 0;
  return { "/gravity": dimension === 3 ? [x, 0, down] : [x, down] };
}

/** The changes that suit a job to its frame. There are none to speak of if it suits it already. */
export function refit(job: Json, frame: Frame): Changes {
  const dimension = frame.axes.length;
  const shapes = getAt(job, "/mesh/outline")
    ? [...pointersTo(job, "/mesh/holes"), ...pointersTo(job, "/mesh/regions")]
    : [];
  return Object.assign(
    {
      "/permeability": refitTensor(getAt(job, "/permeability"), dimension),
      "/conductivity": refitTensor(getAt(job, "/conductivity"), dimension),
      ...(dimension === 3 && { "/thickness": undefined }),
    },
    refitGravity(job, dimension),
    refitPoints(job, frame),
    moveAreaFlows(job, frame),
    ...pointersTo(job, "/wells").map((well) => refitWell(job, well, frame)),
    ...pointersTo(job, "/wells").map((well) => refitCells(job, well, dimension)),
    ...shapes.map((shape) => refitShape(job, shape, frame)),
  );
}

/** On a mesh that names no boundaries, the sides of a box are selected by their position. */
export function sidesByPosition(job: Json, frame: Frame): Changes {
  const changes = pointersTo(job, "/boundaries").flatMap((entry) => {
    const side = String(getAt(job, `${entry}/on`));
    const axis = frame.axes.findIndex((name) => side === `${name}min` || side === `${name}max`);
    if (frame.boundaries.length > 0 || axis < 0 || getAt(job, `${entry}/where`)) return [];

    const margin = 10 ** Math.floor(Math.log10(widthOf(frame, axis)) - 5);
    const [low = 0, high = 0] = [frame.min[axis], frame.max[axis]];
    const [test, limit] = side.endsWith("min") ? ["<", low + margin] : [">", high - margin];
    return [
      [`${entry}/name`, getAt(job, `${entry}/name`) ?? side],
      [`${entry}/where`, `${frame.axes[axis]} ${test} ${Number(limit.toPrecision(14))}`],
      [`${entry}/on`, undefined],
    ];
  });
  return Object.fromEntries(changes);
}
