// Perceptual colour maps, and the scales that place a value on one.
import {
  interpolateCividis,
  interpolateMagma,
  interpolateRdBu,
  interpolateViridis,
  schemeSet3,
  schemeTableau10,
} from "d3-scale-chromatic";

export interface Palette {
  colours: string[];
  /** For pressures below and above the bounds; neither is near any of the colours. */
  marks: [string, string];
}

const STEPS = 256;
const LOG_DECADES = 6;
const SIGNED_LOG_DECADES = 4;

const sampled = (map: (t: number) => string, marks: [string, string]): Palette => ({
  colours: Array.from({ length: STEPS }, (_, i) => map(i / (STEPS - 1))),
  marks,
});

export const PALETTES = {
  Viridis: sampled(interpolateViridis, ["#ff7ab8", "#f03e1b"]),
  Cividis: sampled(interpolateCividis, ["#ff7ab8", "#f03e1b"]),
  Magma: sampled(interpolateMagma, ["#3bc9db", "#37b24d"]),
};

export const DIVERGING = sampled((t) => interpolateRdBu(1 - t), PALETTES.Viridis.marks);

/** For a cell with no value, or of no category. */
export const NO_VALUE = "#c3cad3";

/** The greys of both schemes are left out, since grey means none. */
export const CATEGORIES: Palette = {
  colours: [...schemeTableau10.slice(0, 9), ...schemeSet3.filter((_, index) => index !== 8)],
  marks: PALETTES.Viridis.marks,
};

/** A category's place in a palette of so many colours, which repeat. */
export const categoryPlace = (index: number, { colours }: Palette) =>
  index >= 0 ? ((index % colours.length) + 0.5) / colours.length : Number.NaN;

export const categoryColour = (index: number, { colours }: Palette) =>
  colours[index % colours.length] ?? NO_VALUE;

/** The least of 1, 2 and 5 times a power of ten that is no less than `rough`. */
export function roundStep(rough: number) {
  const decade = 10 ** Math.floor(Math.log10(rough));
  return decade * ([1, 2, 5].find((multiple) => multiple * decade >= rough) ?? 10);
}

export interface Scale {
  /** From a value to its place on the colour map, 0 to 1. */
  place: (value: number) => number;
  /** Places and their values, for a legend. */
  ticks: [place: number, value: number][];
}

/** Both ends, and those round values whose labels have room between them. */
function withTicks(place: Scale["place"], min: number, max: number, round: number[]): Scale {
  const inner = round.filter((value) => place(value) > 0.17 && place(value) < 0.83);
  return { place, ticks: [min, ...inner, max].map((value) => [place(value), value]) };
}

/** Ticks at round multiples of a unit of this size. */
export function linearScale(min: number, max: number, unit: number): Scale {
  if (!(max - min > 1e-12 * Math.abs(max))) return { place: () => 0.5, ticks: [[0.5, max]] };
  const place = (value: number) => (value - min) / (max - min);
  const step = unit * roundStep((max - min) / unit / 6);
  const first = Math.ceil(min / step);
  const round = Array.from({ length: 7 }, (_, i) => (first + i) * step);
  return withTicks(place, min, max, round);
}

/** Values that are not positive, or far smaller than the greatest, take the lowest colour. */
export function logScale(min: number, max: number, unit: number, decades = LOG_DECADES): Scale {
  const low = Math.max(min, max * 10 ** -decades);
  if (!(low > 0 && max > low * (1 + 1e-9))) return linearScale(min, max, unit);
  const span = Math.log10(max / low);
  const place = (value: number) => Math.log10(Math.max(value, low) / low) / span;
  const first = Math.ceil(Math.log10(low / unit));
  const powers = Array.from(
    { length: 6 },
    (_, i) => unit * 10 ** (first + i * Math.ceil(span / 6)),
  );
  return withTicks(place, low, max, span > 1.5 ? powers : [Math.sqrt(low * max)]);
}

/** Zero in the middle; with `log`, logarithmic on either side of it. */
export function signedScale(most: number, unit: number, log: boolean): Scale {
  if (!log || most === 0) return linearScale(-most, most, unit);
  const side = logScale(0, most, unit, SIGNED_LOG_DECADES);
  const place = (value: number) => 0.5 + (Math.sign(value) * side.place(Math.abs(value))) / 2;
  const halfway = most * 10 ** (-SIGNED_LOG_DECADES / 2);
  return { place, ticks: [-most, -halfway, 0, halfway, most].map((v) => [place(v), v]) };
}
