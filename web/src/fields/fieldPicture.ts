// From a field's values and the user's choices to colours, contours and a legend.
import { number } from "../ui/format";
import { titled, type Unit } from "../ui/units";
import {
  CATEGORIES,
  categoryColour,
  categoryPlace,
  DIVERGING,
  linearScale,
  logScale,
  NO_VALUE,
  type Palette,
  roundStep,
  type Scale,
  signedScale,
} from "./colours";
import { atNodes, extent, type Model } from "./model";
import type { Layer, Legend, Marker, PathSet, Picture } from "./picture";
import type { Field, Scalars } from "./quantities";

export interface Choices {
  unit: Unit;
  palette: Palette;
  log: boolean;
  /** The ends of the colour range, in SI, where the user has set them. */
  from?: number;
  to?: number;
  /** The range is that over all times, where it is known. */
  lasting: boolean;
  contours: boolean;
  marks: boolean;
  arrows: boolean;
  markers?: Marker[];
  paths?: PathSet[];
}

const SIDES = ["Below the lower bound", "Above the upper bound"];
const PERMEABILITY_DECADES = 12;
const MAX_CONTOURS = 20;
const END_MARGIN = 1e-3;
const MAX_SWATCHES = 36;

/** The least positive value, since zeros would stretch a log scale to its limit. */
function leastPositive({ scalars: { values } }: Scalars) {
  let least = Infinity;
  for (let i = 0; i < values.length; i++) {
    const value = values[i] as number;
    if (value > 0 && value < least) least = value;
  }
  return least;
}

function chooseScale(field: Field, panes: Scalars[], choices: Choices): Scale {
  const { unit, log, marks, from, to } = choices;
  // Marked pressures need no colour of their own, so they do not stretch the scale.
  const coloured = panes.filter(({ violations }) => !(marks && violations));
  const lasting = choices.lasting ? field.range : undefined;
  const own = lasting ?? extent(coloured.flatMap(({ scalars }) => extent(scalars.values)));
  const isOrdered = (from ?? own[0]) < (to ?? own[1]);
  const [min, max] = isOrdered ? [from ?? own[0], to ?? own[1]] : own;

  if (field.signed) return signedScale(to || Math.max(-own[0], own[1]), unit.size, log);
  if (!log || max <= 0) return linearScale(min, max, unit.size);
  if (isOrdered && from && from > 0) return logScale(from, max, unit.size, Infinity);
  const isTensor = field.quantity === "permeability" || field.quantity === "conductivity";
  const least = min > 0 ? min : Math.min(...coloured.map(leastPositive));
  return logScale(least, max, unit.size, isTensor ? PERMEABILITY_DECADES : undefined);
}

interface Contours {
  /** Is a whole number on each contour, and small enough for single precision. */
  level: (value: number) => number;
  note: string;
}

function chooseContours({ ticks }: Scale, field: Field, choices: Choices): Contours | undefined {
  const { unit, log, contours } = choices;
  const [min, max] = extent(ticks.map(([, value]) => value));
  if (!contours || !(max > min)) return undefined;
  // A contour at an end of the range would only trace the round-off in a flat field.
  const [low, high] = [
    min + END_MARGIN * (log ? Math.abs(min) : max - min),
    max - END_MARGIN * (max - min),
  ];
  const within = (value: number) => Math.min(Math.max(value, low), high);
  if (log && !field.signed && min > 0)
    return {
      level: (value) => Math.log10(within(value) / unit.size),
      note: "Contours at each power of ten.",
    };
  const step = unit.size * roundStep((max - min) / unit.size / MAX_CONTOURS);
  const first = Math.floor(min / step);
  return {
    level: (value) => within(value) / step - first,
    note: `Contours every ${unit.text(step)}.`,
  };
}

function layerOf(pane: Scalars, field: Field, scale: Scale, choices: Choices): Layer {
  const { unit, marks, arrows } = choices;
  const { title, scalars, vectors, violations } = pane;
  const { values, onNodes } = scalars;
  const place = (value: number) => (Number.isNaN(value) ? value : scale.place(value));
  return {
    title,
    place: (surface, vertex) => place(surface.valueAt(vertex, values, onNodes)),
    mark:
      marks && violations
        ? (surface, vertex) => surface.valueAt(vertex, violations, onNodes)
        : undefined,
    arrows: arrows ? vectors : undefined,
    value: (surface, hit) => surface.valueAtHit(hit, values, onNodes) / unit.size,
    describe: (surface, hit) => {
      const value = surface.valueAtHit(hit, values, onNodes);
      if (Number.isNaN(value)) return field.missing ?? "";
      const outside = violations && Math.abs(surface.valueAtHit(hit, violations, onNodes)) > 0.5;
      const text = `${number(value / unit.size, digitsOf(scale) + 1)} ${unit.name}`.trim();
      return text + (outside ? ", out of bounds" : "");
    },
  };
}

/** Enough digits to tell the ticks apart. */
function digitsOf({ ticks }: Scale) {
  const [min, max] = extent(ticks.map(([, value]) => value));
  const closeness = max > min ? Math.max(-min, max) / (max - min) : 1;
  return Math.min(3 + Math.floor(Math.log10(Math.max(closeness, 1))), 8);
}

function scalarPicture(model: Model, field: Field, panes: Scalars[], choices: Choices): Picture {
  const { unit, marks, log } = choices;
  const palette = field.signed ? DIVERGING : choices.palette;
  const scale = chooseScale(field, panes, choices);
  const contours = chooseContours(scale, field, choices);
  const layers = panes.map((pane): Layer => {
    const layer = layerOf(pane, field, scale, choices);
    if (!contours) return layer;
    const nodal = atNodes(model, pane.scalars);
    const level: Layer["level"] = (surface, vertex) =>
      contours.level(surface.valueAt(vertex, nodal, true)) || 0;
    return { ...layer, level };
  });

  const sides = marks ? extent(panes[0]?.violations ?? [0]) : [];
  const digits = digitsOf(scale);
  const legend: Legend = {
    title: titled(field.label, unit),
    note: [field.note, contours?.note].filter(Boolean).join(" "),
    log: log && !field.signed,
    ticks: scale.ticks.map(([place, value]) => [place, number(value / unit.size, digits)]),
    swatches: palette.marks.flatMap((colour, side): Legend["swatches"] =>
      sides[side] === 2 * side - 1 ? [[colour, SIDES[side] ?? ""]] : [],
    ),
  };
  return { layers, palette, legend };
}

function categoryPicture({ category = String, missing = "", note }: Field, panes: Scalars[]) {
  const found = new Set(panes.flatMap(({ scalars }) => [...new Set(Array.from(scalars.values))]));
  const present = [...found].filter(Number.isFinite).sort((a, b) => a - b);
  const order = new Map(present.map((value, index) => [value, index]));
  const layers = panes.map(
    ({ title, scalars: { values } }): Layer => ({
      title,
      place: (surface, vertex) =>
        categoryPlace(order.get(surface.valueAt(vertex, values, false)) ?? -1, CATEGORIES),
      describe: (surface, hit) => {
        const value = surface.valueAtHit(hit, values, false);
        return Number.isNaN(value) ? missing : category(value);
      },
    }),
  );
  const swatches: Legend["swatches"] = present
    .slice(0, MAX_SWATCHES)
    .map((value, index) => [categoryColour(index, CATEGORIES), category(value)]);
  const repeats = present.length > CATEGORIES.colours.length;
  const notes = [note, repeats && "The colours repeat: point at a cell to read its name."];
  const legend = { swatches, note: notes.filter(Boolean).join(" ") };
  return { layers, palette: CATEGORIES, legend };
}

export function fieldPicture(model: Model, field: Field, panes: Scalars[], choices: Choices) {
  const { markers, paths = [] } = choices;
  const picture: Picture = field.category
    ? categoryPicture(field, panes)
    : scalarPicture(model, field, panes, choices);
  const { swatches } = picture.legend;
  if (field.missing && panes.some(({ scalars }) => Array.from(scalars.values).includes(Number.NaN)))
    swatches.push([NO_VALUE, field.missing]);
  for (const { colour, name } of paths) swatches.push([colour, `Paths of ${name}`]);
  return { ...picture, markers, paths };
}
