// What the viewer is asked to show.
import type { Palette } from "./colours";
import type { Surface } from "./surface";
import type { DataArray } from "./vtu";

/** A point of the surface: its triangle, and the weight of each of that triangle's vertices. */
export interface Hit {
  triangle: number;
  weights: number[];
}

export interface Layer {
  title: string;
  /** A vertex's place in the palette, from 0 to 1; NaN where it has no value. */
  place: (surface: Surface, vertex: number) => number;
  /** -1 where the pressure is below its bounds, 1 where it is above them. */
  mark?: (surface: Surface, vertex: number) => number;
  /** Contours are drawn where this is a whole number. */
  level?: (surface: Surface, vertex: number) => number;
  /** In the legend's unit, for a plot. Categories have none. */
  value?: (surface: Surface, hit: Hit) => number;
  describe: (surface: Surface, hit: Hit) => string;
  arrows?: DataArray;
  /** Coloured lines, each as pairs of nodes. */
  outlines?: { colour: string; nodes: number[] }[];
}

/** A well or a probe. Its points are in metres, along the model's own axes. */
export interface Marker {
  name: string;
  path: number[][];
  kind?: "well" | "probe" | "injector" | "producer";
}

/** Lines of one colour, each as x, y and z of its points in the view's units. */
export interface PathSet {
  name: string;
  colour: string;
  paths: Float32Array[];
}

export interface Legend {
  title?: string;
  note?: string;
  log?: boolean;
  ticks?: [place: number, label: string][];
  swatches: [colour: string, label: string][];
}

/** Its layers stand side by side, with one camera and one legend. */
export interface Picture {
  layers: Layer[];
  palette: Palette;
  legend: Legend;
  markers?: Marker[];
  paths?: PathSet[];
}
