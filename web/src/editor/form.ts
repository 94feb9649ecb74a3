// A form as data: which controls there are, and which part of the document each one edits.
import { getAt, isWithin, type Json, setAt } from "../api/pointer";
import type { Mistake } from "../api/types";

/** The first of each is the SI unit, in which a bare number is read. */
export const UNITS = {
  length: ["m", "km", "cm", "ft", "in"],
  pressure: ["Pa", "kPa", "MPa", "bar", "atm", "psi"],
  viscosity: ["Pa s", "cP"],
  perPressure: ["1/Pa", "1/MPa", "1/bar", "1/psi"],
  perLength: ["1/m", "1/ft"],
  density: ["kg/m3", "g/cm3"],
  permeability: ["m2", "mD", "D"],
  conductivity: ["m/s", "m/day", "cm/s", "ft/day"],
  fraction: ["fraction", "%"],
  angle: ["rad", "deg"],
  velocity: ["m/s", "m/day", "ft/day"],
  recharge: ["m/s", "mm/year", "mm/day", "m/day", "in/year"],
  leakance: ["m/s/Pa", "m/day/bar"],
  rate: ["m3/s", "m3/day", "m3/h", "L/s", "stb/day", "gpm"],
  frequency: ["1/s", "1/day"],
  acceleration: ["m/s2"],
  time: ["s", "min", "h", "day", "year"],
};

export type Measure = keyof typeof UNITS;

const USUAL: Partial<Record<Measure, string>> = {
  pressure: "bar",
  viscosity: "cP",
  permeability: "mD",
  conductivity: "m/day",
  angle: "deg",
  recharge: "mm/year",
  leakance: "m/day/bar",
  rate: "m3/day",
  frequency: "1/day",
  time: "min",
};

/** Parts of the document with their new values; undefined removes one. */
export type Changes = Record<string, Json | undefined>;

export type Action = [label: string, changes: Changes];

/** An option whose changes are `derived` from the present values is never restored from memory. */
export type Option = [label: string, changes: Changes, derived?: boolean];

interface Placed {
  label: string;
  pointer: string;
  hint?: string;
  /** Emptying it leaves its key, on which the rest of its row depends. */
  required?: boolean;
  /** Other pointers that take the same value. */
  twins?: string[];
}

export interface Choice extends Placed {
  kind: "choice";
  value: string;
  options: Record<string, Option>;
  /** What was typed at these comes back when its option is chosen again. */
  keeps?: string[];
}

export type Control =
  | Choice
  | (Placed &
      (
        | { kind: "text" | "number" | "list" | "times" | "date"; suggestions?: string[] }
        | { kind: "quantity"; units: string[]; usual: string; formula: boolean }
        | { kind: "check"; usual: boolean }
        /** Edits the last key of its pointer. */
        | { kind: "key" }
        /** Shows the name of an upload. */
        | { kind: "file" }
      ));

/** A place on the preview, in metres along the model's axes. */
export interface Spot {
  point: number[];
  /** In 3D, the elevations of the model's top and bottom there. */
  column: [top: number, bottom: number];
}

/** What a click on the preview would do. */
export interface Placing {
  key: string;
  what: string;
  at: (spot: Spot) => Changes;
}

export interface Row {
  title?: string;
  controls: Control[];
  /** The pointer of the entry that this row is, if it can be removed. */
  entry?: string;
  placing?: Placing;
  /** Rows within it, such as the points of a path. */
  parts?: Row[];
  actions?: Action[];
  /** Settings that are folded away until they are wanted. */
  more?: Row;
}

export interface Section {
  title: string;
  /** The keys whose mistakes show here, if no control is closer. */
  pointers: string[];
  note?: string;
  /** The manual's page, and the heading on it. */
  manual?: [page: string, at?: string];
  rows: Row[];
  actions?: Action[];
}

export const text = (label: string, pointer: string, hint?: string): Control => ({
  kind: "text",
  label,
  pointer,
  hint,
});

export const plain = (label: string, pointer: string, hint?: string): Control => ({
  kind: "number",
  label,
  pointer,
  hint,
});

export const check = (label: string, pointer: string, usual = false): Control => ({
  kind: "check",
  label,
  pointer,
  usual,
});

export function quantity(label: string, pointer: string, of: Measure, formula = false) {
  const units = UNITS[of];
  const usual = USUAL[of] ?? units[0] ?? "";
  return { kind: "quantity", label, pointer, units, usual, formula } satisfies Control;
}

/** An option that is false is not on offer. */
export function choice(
  label: string,
  pointer: string,
  value: string,
  options: Record<string, Option | false>,
  keeps?: string[],
): Choice {
  const offered = Object.entries(options).filter((entry): entry is [string, Option] => !!entry[1]);
  return { kind: "choice", label, pointer, value, options: Object.fromEntries(offered), keeps };
}

/** A choice among named values, the first being the default. The name "" leaves the key out. */
export function named(label: string, pointer: string, job: Json, names: Record<string, string>) {
  const options = Object.entries(names).map(([key, name]) => [
    key,
    [name, { [pointer]: key || undefined }],
  ]);
  const value = String(getAt(job, pointer) ?? Object.keys(names)[0]).toLowerCase();
  return choice(label, pointer, value, Object.fromEntries(options));
}

export const rowsOf = (...lists: Control[][]): Row[] =>
  lists.filter((controls) => controls.length > 0).map((controls) => ({ controls }));

export const applyChanges = (document: Json, changes: Changes, prefix = "") =>
  Object.entries(changes).reduce((old, [at, value]) => setAt(old, prefix + at, value), document);

/** A row and all the rows within it. */
export const rowsWithin = (row: Row): Row[] => [
  row,
  ...[...(row.parts ?? []), ...(row.more ? [row.more] : [])].flatMap(rowsWithin),
];

/** Gives each mistake to the control that edits its value, or else to its row or its section. */
export function placeMistakes(sections: Section[], mistakes: Mistake[], prefix: string) {
  const placesIn = (row: Row) => [
    ...row.controls
      .filter(({ kind }) => kind !== "choice")
      .map((control) => ({ owner: control as object, pointer: control.pointer })),
    ...(row.entry ? [{ owner: row, pointer: row.entry }] : []),
  ];
  const places = sections.flatMap((section) => [
    ...section.rows.flatMap(rowsWithin).flatMap(placesIn),
    ...section.pointers.map((pointer) => ({ owner: section, pointer })),
  ]);
  places.sort((a, b) => b.pointer.length - a.pointer.length);

  const placed = new Map<object | undefined, string[]>();
  for (const { pointer, detail } of mistakes) {
    const owner = places.find((place) => isWithin(pointer, prefix + place.pointer))?.owner;
    placed.set(owner, [...(placed.get(owner) ?? []), detail]);
  }
  return placed;
}
