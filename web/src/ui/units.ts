// The units in which results are shown: those of the job, unless the user has chosen others.
import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { Result } from "../api/types";
import { DASH, number } from "./format";
import { Store, useStore } from "./store";

const DAY = 86400;
const FOOT = 0.3048;
const BARREL = 0.158987294928;
const MAX_HEAD_DIGITS = 8;
const KEY = "porebound.units";

const SPEEDS = { "m/s": 1, "m/day": 1 / DAY, "ft/day": FOOT / DAY };

/** Each unit's size in SI. The first serves where the job says nothing. */
export const UNITS = {
  pressure: { MPa: 1e6, kPa: 1e3, Pa: 1, bar: 1e5, atm: 101325, psi: 6894.757293168 },
  head: { m: 1, ft: FOOT },
  length: { m: 1, km: 1e3, ft: FOOT },
  time: { day: DAY, s: 1, min: 60, h: 3600, year: 365.25 * DAY },
  velocity: SPEEDS,
  conductivity: SPEEDS,
  permeability: { mD: 9.869233e-16, D: 9.869233e-13, "m²": 1 },
  rate: {
    "m³/s": 1,
    "m³/day": 1 / DAY,
    "L/s": 1e-3,
    "bbl/day": BARREL / DAY,
    "ft³/day": FOOT ** 3 / DAY,
  },
  volume: { "m³": 1, bbl: BARREL, "ft³": FOOT ** 3 },
  storage: { "1/Pa": 1, "1/bar": 1e-5, "1/psi": 1 / 6894.757293168 },
  none: { "": 1 },
};

export type Quantity = keyof typeof UNITS;

export interface Unit {
  /** As it is written after a number. */
  name: string;
  size: number;
  choice: string;
  choices: string[];
  choose: (choice: string) => void;
  /** An SI value in this unit, without and with the unit's name. */
  value: (si: number | null | undefined) => string;
  text: (si: number | null | undefined) => string;
}

/** The result whose units the views inside it show. */
export const ShownResult = createContext<Result | undefined>(undefined);

/** The user's choices, each under the unit that it stands in for: "pressure Pa" may be "bar". */
const chosen = new Store(new URLSearchParams(localStorage.getItem(KEY) ?? ""));

const raised = (name: string) => name.replace(/(?<=[a-z])\^?2/, "²").replace(/(?<=[a-z])\^?3/, "³");

/** A job has no unit of velocity or volume, and a steady one none of time: its rate's suggests them. */
function suggestedByRate(quantity: Quantity, rate: string) {
  const [volume = "", time = "day"] = rate.split("/");
  const isImperial = /bbl|stb|ft|^cf|gal|^[bg]p/i.test(volume);
  if (quantity === "velocity" && time !== "s") return isImperial ? "ft/day" : "m/day";
  if (quantity === "volume" && isImperial) return /b/i.test(volume) ? "bbl" : "ft³";
  return undefined;
}

function jobUnit(quantity: Quantity, result?: Result): Record<string, number> {
  const units = result?.display_units ?? {};
  const own = units[quantity];
  const isUnsaid = quantity === "time" && own?.size === 1 && !result?.series;
  if (own && !isUnsaid) return { [raised(own.name)]: own.size };
  const suggested = suggestedByRate(quantity, units.rate?.name ?? "m3/s");
  return suggested ? { [suggested]: 1, ...UNITS[quantity] } : {};
}

/** A 2D model with no thickness has its rates and volumes per metre. Release 1.0 did not say. */
const isPerMetre = ({ mesh }: Result) => mesh.per_metre ?? mesh.dimension === 2;

/** A value in its unit. A head is often an elevation, whose last digits hold the drawdown. A field's
 * volumes run to millions, and are easier to compare without exponents. */
export function figure(quantity: Quantity, value: number | undefined, digits = 4) {
  if (quantity === "volume" && value && Math.abs(value) >= 1 && Math.abs(value) < 1e10)
    return value.toLocaleString("en", { maximumSignificantDigits: digits });
  const toHundredths = 3 + Math.floor(Math.log10(Math.abs(value ?? 0)));
  const needed = quantity === "head" ? Math.min(toHundredths, MAX_HEAD_DIGITS) : 0;
  return number(value, Math.max(digits, needed || 0));
}

function unitOf(quantity: Quantity, result?: Result): Unit {
  const own = jobUnit(quantity, result);
  const sizes: Record<string, number> = { ...own, ...UNITS[quantity], ...own };
  const choices = Object.keys(sizes);
  const key = `${quantity} ${choices[0]}`;
  const choice = choices.find((name) => name === chosen.value.get(key)) ?? choices[0] ?? "";
  const size = sizes[choice] ?? 1;
  const isFlow = quantity === "rate" || quantity === "volume";
  const name = isFlow && result && isPerMetre(result) ? `${choice} per m` : choice;

  const value: Unit["value"] = (si) => (si == null ? DASH : figure(quantity, si / size));
  const text: Unit["text"] = (si) => (si == null ? DASH : `${value(si)} ${name}`.trim());
  const choose = (other: string) => {
    const all = new URLSearchParams(chosen.value);
    all.set(key, other);
    localStorage.setItem(KEY, String(all));
    chosen.set(all);
  };
  return { name, size, choice, choices, choose, value, text };
}

export type Units = (quantity: Quantity) => Unit;

export function useUnits(): Units {
  const result = useContext(ShownResult);
  useStore(chosen);
  return (quantity) => unitOf(quantity, result);
}

export const useUnit = (quantity: Quantity) => useUnits()(quantity);

/** The title of a column or an axis. */
export const titled = (title: string, { name }: Pick<Unit, "name">) =>
  name ? `${title}, ${name}` : title;
