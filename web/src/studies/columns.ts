// The columns and cells of a study's table, as people read them.
import { settingName } from "../api/settings";
import type { Study } from "../api/types";
import { capitalise, count, DASH, number } from "../ui/format";
import { figure, type Quantity, titled, type Units } from "../ui/units";

export type Table = NonNullable<Study["table"]>;

const LONGEST_NAME = 32;

const TITLES: Record<string, string> = {
  violations_percent: "Violations, %",
  significant_percent: "Significant, %",
  pressure_l2: "Pressure error",
  velocity_l2: "Velocity error",
  speed_up: "Speed-up",
  flow: "Flow in",
  flow_upper: "Flow in, at least",
  flow_lower: "Flow in, at most",
  well_rate: "Flow in",
  source: "Flow in",
  storage: "From storage",
  bounds_added: "Added by the bounds",
  bounds_removed: "Removed by the bounds",
  well_pressure: "Pressure",
  boundary_pressure: "Pressure",
  probe: "Pressure",
  well_head: "Head",
  probe_head: "Head",
  pressure_min: "Least pressure",
  pressure_max: "Greatest pressure",
  lorenz: "Lorenz coefficient",
};

/** The columns that answer the modeller's question, in the order in which they are shown. Those
 * with the sign -1 count outward in the study's own table. */
const ANSWERS: Record<string, [quantity: Quantity, sign: number] | undefined> = {
  well_rate: ["rate", 1],
  flow: ["rate", -1],
  flow_upper: ["rate", -1],
  flow_lower: ["rate", -1],
  source: ["rate", 1],
  storage: ["rate", 1],
  bounds_added: ["rate", 1],
  bounds_removed: ["rate", -1],
  well_head: ["head", 1],
  probe_head: ["head", 1],
  well_pressure: ["pressure", 1],
  boundary_pressure: ["pressure", 1],
  probe: ["pressure", 1],
  lorenz: ["none", 1],
  travel_time: ["time", 1],
  gap: ["none", 1],
  pressure_l2: ["none", 1],
  velocity_l2: ["none", 1],
  pressure_min: ["pressure", 1],
  pressure_max: ["pressure", 1],
};

export const isVaried = (name: string) => name.startsWith("/");

const kindOf = (name: string) => name.split(":")[0] ?? "";

/** Whether a column tells of the solver, and not of the model. */
export const isOfSolver = (name: string) =>
  !isVaried(name) && !ANSWERS[kindOf(name)] && !["run", "state", "error"].includes(name);

/** With its unit, if `units` are given. */
export function columnTitle(name: string, units?: Units) {
  if (isVaried(name)) return settingName(name);
  const kind = kindOf(name);
  const item = name.slice(kind.length + 1);
  const words = kind.replace(/_seconds$/, ", s").replace(/newton|krylov/, capitalise);
  const title = (TITLES[kind] ?? capitalise(words.replaceAll("_", " "))) + (item && `: ${item}`);
  const [quantity] = ANSWERS[kind] ?? [];
  return quantity && units ? titled(title, units(quantity)) : title;
}

/** The table with its answers first, in the job's units, and with flows positive into the model. */
export function shownTable({ columns, rows }: Table, units: Units): Table {
  const kinds = Object.keys(ANSWERS);
  const rank = (name: string) => {
    if (ANSWERS[kindOf(name)]) return 1 + kinds.indexOf(kindOf(name));
    return isOfSolver(name) || name === "error" ? 1 + kinds.length : 0;
  };
  const shown = columns
    .map((name, index) => {
      const [quantity = "none", sign = 1] = ANSWERS[kindOf(name)] ?? [];
      return { name, index, size: sign * units(quantity).size };
    })
    .sort((a, b) => rank(a.name) - rank(b.name));
  const convert = (cell: unknown, size: number) =>
    typeof cell === "number" ? cell / size + 0 : cell;
  return {
    columns: shown.map(({ name }) => name),
    rows: rows.map((row) => shown.map(({ index, size }) => convert(row[index], size))),
  };
}

export function cellText(value: unknown): string {
  if (value == null) return DASH;
  if (typeof value === "number")
    return Number.isInteger(value) && Math.abs(value) < 1e9 ? count(value) : number(value);
  const text = typeof value === "string" ? value : JSON.stringify(value);
  return text.replace(/(sha256:[0-9a-f]{8})[0-9a-f]{56}/g, "$1…");
}

/** Names a varied value. One too long to read, such as a matrix of formulas, gets a number. */
export function valueNamer(table?: Table) {
  const numbers = new Map<string, Map<string, number>>();
  table?.columns.forEach((name, index) => {
    if (!isVaried(name)) return;
    const texts = new Set(table.rows.map((row) => cellText(row[index])));
    numbers.set(name, new Map([...texts].map((text, i) => [text, i + 1])));
  });
  return (column: string, value: unknown) => {
    const text = cellText(value);
    const place = text.length > LONGEST_NAME && numbers.get(column)?.get(text);
    return place ? `no. ${place}` : text;
  };
}

/** An answer's cell as text. Undefined for any other. */
export function answerText(name: string, value: unknown) {
  const [quantity] = ANSWERS[kindOf(name)] ?? [];
  return quantity && typeof value === "number" ? figure(quantity, value) : undefined;
}

export type Namer = ReturnType<typeof valueNamer>;

/** Names a series by the varied values that its runs share. */
export const seriesLabel = (values: [pointer: string, value: unknown][], name: Namer) =>
  values.map(([pointer, value]) => `${settingName(pointer)} ${name(pointer, value)}`).join(", ");
