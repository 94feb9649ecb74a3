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
  /** A vertex's place in the palette, from 0 to 1. */
  place: (surface: Surface, vertex: number) => number;
  /** -1 where the pressure is below its bounds, 1 where it is above them. */
  mark?: (surface: Surface, vertex: number) => number;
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

export interface Legend {
  title?: string;
  note?: string;
  ticks?: [place: number, label: string][];
  swatches: [colour: string, label: string][];
}

/** Its layers stand side by side, with one camera and one legend. */
export interface Picture {
  layers: Layer[];
  palette: Palette;
  legend: Legend;
  markers?: Marker[];
}
