// The job that a form is about, and the controls that several of its sections use.
import { getAt, isObject, type Json } from "../../api/pointer";
import type { Preview } from "../../api/types";
import {
  type Action,
  type Control,
  choice,
  type Measure,
  type Option,
  type Placing,
  quantity,
  type Row,
} from "../form";
import { type Frame, frameOf, listAt } from "../frame";
import { showQuantity } from "../values";

const MAX_ROWS = 40;

/** One of the keys of which an entry has one. */
export interface Condition {
  option: string;
  label: string;
  of: Measure;
  formula?: boolean;
}

export const PRESSURE: Condition = { option: "Pressure", label: "Pressure", of: "pressure" };
export const HEAD: Condition = { option: "Head", label: "Head", of: "length" };

export class Subject {
  readonly frame: Frame;

  constructor(
    readonly job: Json,
    readonly preview?: Preview,
  ) {
    this.frame = frameOf(job, preview);
  }

  readonly get = (pointer: string) => getAt(this.job, pointer) ?? undefined;
  readonly has = (pointer: string) => this.get(pointer) !== undefined;
  readonly list = (pointer: string) => listAt(this.job, pointer);

  get isSolid() {
    return this.frame.axes.length === 3;
  }

  /** A 2D model with no gravity, on whose area recharge and leakage can act. */
  get isPlan() {
    return !this.isSolid && !this.has("/gravity");
  }

  get usesHeads() {
    return this.has("/conductivity");
  }

  /** The first of "P1", "P2" and so on that is free. */
  freeName(stem: string, taken: unknown[]) {
    let number = taken.length + 1;
    while (taken.includes(stem + number)) number++;
    return stem + number;
  }

  /** A row for each entry of a list, up to a number that a page can bear. */
  entries(pointer: string, row: (entry: string) => Row): Row[] {
    const { length } = this.list(pointer);
    const rows: Row[] = Array.from({ length: Math.min(length, MAX_ROWS) }, (_, index) => ({
      entry: `${pointer}/${index}`,
      ...row(`${pointer}/${index}`),
    }));
    if (length > MAX_ROWS)
      rows.push({ title: `${length - MAX_ROWS} more are in the JSON.`, controls: [] });
    return rows;
  }

  append(label: string, pointer: string, entry: Json): Action {
    return [label, { [`${pointer}/${this.list(pointer).length}`]: entry }];
  }

  coordinates(pointer: string, label = (axis: string) => axis): Control[] {
    return this.frame.axes.map((axis, i) => quantity(label(axis), `${pointer}/${i}`, "length"));
  }

  /** Moves the point at a pointer. */
  placing(pointer: string, what: string): Placing {
    return { key: pointer, what, at: ({ point }) => ({ [pointer]: point }) };
  }

  /** A mesh's groups by name: one, or a list if the job has one. */
  groups(label: string, pointer: string, suggestions: string[], hint: string): Control {
    const kind = Array.isArray(this.get(pointer)) ? "list" : "text";
    return { kind, label, pointer, suggestions, hint };
  }

  /**
   * The choice of which one of its keys an entry has, and that key's value. `companions` are keys
   * that only suit the present one.
   */
  condition(entry: string, all: Record<string, Condition | false>, companions: string[] = []) {
    const offered = Object.entries(all).filter((pair): pair is [string, Condition] => !!pair[1]);
    const [key = "", given = PRESSURE] =
      offered.find(([name]) => this.has(`${entry}/${name}`)) ?? offered[0] ?? [];
    const keeps = [...Object.keys(all), ...companions].map((name) => `${entry}/${name}`);
    const cleared = Object.fromEntries(keeps.map((pointer) => [pointer, undefined]));
    const options = offered.map(([name, { option }]): [string, Option] => [
      name,
      [option, { ...cleared, [`${entry}/${name}`]: "" }],
    ]);
    const chooser = choice("Given", entry, key, Object.fromEntries(options), keeps);
    const { controls, ...schedule } = this.scheduled(`${entry}/${key}`, given);
    return { key, controls: [chooser, ...controls], ...schedule };
  }

  /** A value that may change in time: one control, or a row for each change. */
  private scheduled(pointer: string, { label, of, formula }: Condition) {
    const amount = (at: string) => ({ ...quantity(label, at, of, formula), required: true });
    const value = this.get(pointer) ?? "";
    const schedule = `${pointer}/schedule`;
    const outputs = this.list("/time/outputs");
    const { unit } = showQuantity(this.list(schedule).at(-1) ? this.get(`${schedule}/0/1`) : value);
    // A flow most often stops. A level has no such usual change, so the user must give one.
    const isLevel = of === "pressure" || of === "length";
    const stop = isLevel ? "" : unit ? `0 ${unit}` : 0;

    if (isObject(value) && "schedule" in value) {
      const parts = this.entries(schedule, (entry) => ({
        controls: [quantity("From", `${entry}/0`, "time"), amount(`${entry}/1`)],
      }));
      const actions = [this.append("Add a change in time", schedule, ["", stop])];
      return { controls: [], parts, actions };
    }

    const halfway = outputs[Math.floor(outputs.length / 2)] ?? "";
    const start = [0, value];
    const change: Action = [
      "Add a change in time",
      { [pointer]: { schedule: [start, [halfway, stop]] } },
    ];
    return { controls: [amount(pointer)], parts: [], actions: this.has("/time") ? [change] : [] };
  }
}
