// What a new job starts from, in the terms of a reservoir or of an aquifer.
import type { Json } from "../../api/pointer";

export const BOX = { type: "box", size: [100, 50], cells: [40, 20] };
export const CUBE = { type: "box", size: [100, 50, 20], cells: [20, 10, 4] };
export const SHAPE = {
  type: "shape",
  outline: { name: "outer", circle: { center: [0, 0], radius: 100 } },
  cells: 3000,
};

export const FLUID = { viscosity: "1 cP" };
export const PERMEABILITY = "100 mD";
export const CONDUCTIVITY = "10 m/day";

export function usualBoundaries(usesHeads: boolean, isShape: boolean): Json[] {
  const high: Json = usesHeads ? { head: "10 m" } : { pressure: "10 bar" };
  const low: Json = usesHeads ? { head: "9 m" } : { pressure: "1 bar" };
  if (isShape) return [{ on: "outer", ...high }];
  return [
    { on: "xmin", ...high },
    { on: "xmax", ...low },
  ];
}

export const isSame = (a: unknown, b: unknown) => JSON.stringify(a) === JSON.stringify(b);

/** Boundaries that the user has not touched follow the terms and the kind of mesh. */
export const areUsual = (boundaries: Json | undefined) =>
  [false, true].some((usesHeads) =>
    [false, true].some((isShape) => isSame(boundaries, usualBoundaries(usesHeads, isShape))),
  );

export const BLANK_JOB = {
  mesh: BOX,
  fluid: FLUID,
  permeability: PERMEABILITY,
  boundaries: usualBoundaries(false, false),
};
