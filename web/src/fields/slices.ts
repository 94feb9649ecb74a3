// Which part of a model is drawn: all of a 2D one; of a 3D one its skin, a cut by a plane, or the
// whole cells of an I, J or K.
import { Vector3, Vector4 } from "three";
import { NEAR_SIDE, VIEWS } from "./camera";
import { cornerLoop, Loop, sideCount, sideLoop } from "./cells";
import { indexAlong, type Model } from "./model";
import { type Crossing, Surface } from "./surface";
import { at, startOf } from "./vtu";

export interface Slice {
  /** Whether `axis` is one of I, J and K, and not of x, y and z. */
  byIndex: boolean;
  axis: number;
  /** From 0 to 1 across the model. */
  share: number;
  /** Whether to keep the part of the model behind the slice. */
  solid: boolean;
}

/** Where a plane crosses its axis, in the view's units; always just inside the model. */
export const sliceLevel = (model: Model, { axis, share }: Slice) =>
  (2 * share - 1) * at(model.half, axis) * (1 - 1e-4);

/** The I, J or K of a slice by index, counted from 0. */
export const sliceIndex = ({ gridSize = [] }: Model, { axis, share }: Slice) =>
  Math.round(share * (at(gridSize, axis) - 1));

/** All that lies on the positive side of this plane is cut away. */
export function cuttingPlane(model: Model, slice?: Slice) {
  const plane = new Vector4(0, 0, 0, -1);
  if (!slice || slice.byIndex) return plane;
  plane.setComponent(slice.axis, 1).setW(-sliceLevel(model, slice));
  return plane.multiplyScalar(at(NEAR_SIDE, slice.axis));
}

/** Adds each side that a shown cell does not share with another. */
function addSkin(surface: Surface, isShown: (cell: number) => boolean) {
  const { model } = surface;
  const loop = new Loop();
  for (let cell = 0; cell < model.cellCount; cell++) {
    if (!isShown(cell)) continue;
    const first = at(model.firstSide, cell);
    for (let side = first; side < at(model.firstSide, cell + 1); side++) {
      const neighbour = at(model.neighbours, side);
      if (neighbour >= 0 && isShown(neighbour)) continue;
      sideLoop(model, cell, side - first, loop);
      surface.addLoop(loop, cell, side);
    }
  }
}

type Segment = [Crossing, Crossing];

/** Where the sides of a cell pass through the height 0. Each crossing runs from below to above. */
function cutSides(model: Model, cell: number, height: (node: number) => number) {
  const segments: Segment[] = [];
  const loop = new Loop();
  for (let side = 0; side < sideCount(model, cell); side++) {
    sideLoop(model, cell, side, loop);
    let open: Crossing | undefined;
    for (let k = 0; loop.count >= 3 && k < loop.count; k++) {
      const [a, b] = [loop.node(k), loop.node(k + 1)];
      if (height(a) > 0 === height(b) > 0) continue;
      const [from, to] = height(a) > 0 ? [b, a] : [a, b];
      const crossing = { from, to, weight: height(from) / (height(from) - height(to)) };
      if (open) segments.push([open, crossing]);
      open = open ? undefined : crossing;
    }
  }
  return segments;
}

/** Takes segments that join end to end out of the list, and returns the polygon that they form. */
function takePolygon(segments: Segment[]) {
  const polygon: Crossing[] = [];
  let tip = segments.pop()?.[1];
  while (tip) {
    polygon.push(tip);
    const { from, to } = tip;
    const isTip = (end: Crossing) => end.from === from && end.to === to;
    const next = segments.findIndex((ends) => ends.some(isTip));
    tip = next < 0 ? undefined : segments.splice(next, 1)[0]?.find((end) => !isTip(end));
  }
  return polygon;
}

function addPlane(surface: Surface, slice: Slice) {
  const { model } = surface;
  const level = sliceLevel(model, slice);
  const height = (node: number) => at(model.positions, 3 * node + slice.axis) - level;
  for (let cell = 0; cell < model.cellCount; cell++) {
    const first = startOf(model.cornerEnds, cell);
    const end = at(model.cornerEnds, cell);
    let above = 0;
    for (let i = first; i < end; i++) if (height(at(model.corners, i)) > 0) above++;
    if (above === 0 || above === end - first) continue;

    const segments = cutSides(model, cell, height);
    while (segments.length > 0) {
      const polygon = takePolygon(segments);
      if (polygon.length >= 3) surface.addCut(polygon, cell);
    }
  }
}

/** 1 if an index grows away from the usual eye, or else -1: K runs down a deck, but up a box. */
function awayFromEye(model: Model, axis: number) {
  const index = indexAlong(model, axis);
  const eye = new Vector3().fromArray(axis === 2 ? VIEWS.Top : VIEWS.Oblique);
  const middle = new Vector3();
  const depth = (cell: number) => -middle.fromArray(model.middles, 3 * cell).dot(eye);
  let growth = 0;
  for (let cell = 0; cell < model.cellCount; cell++)
    for (let side = at(model.firstSide, cell); side < at(model.firstSide, cell + 1); side++) {
      const beyond = at(model.neighbours, side);
      if (beyond > cell) growth += (index(beyond) - index(cell)) * (depth(beyond) - depth(cell));
    }
  return growth < 0 ? -1 : 1;
}

function addIndexed(surface: Surface, slice: Slice) {
  const index = indexAlong(surface.model, slice.axis);
  const chosen = sliceIndex(surface.model, slice);
  if (!slice.solid) return addSkin(surface, (cell) => index(cell) === chosen);
  const away = awayFromEye(surface.model, slice.axis);
  addSkin(surface, (cell) => away * (index(cell) - chosen) >= 0);
}

function addCells(surface: Surface) {
  const loop = new Loop();
  for (let cell = 0; cell < surface.model.cellCount; cell++) {
    cornerLoop(surface.model, cell, loop);
    surface.addLoop(loop, cell, -1);
  }
}

export function buildSurface(model: Model, slice?: Slice) {
  const surface = new Surface(model);
  if (model.dimension === 2) addCells(surface);
  else if (slice?.byIndex) addIndexed(surface, slice);
  else {
    if (!slice || slice.solid) addSkin(surface, () => true);
    if (slice) addPlane(surface, slice);
  }
  return surface.finish();
}
