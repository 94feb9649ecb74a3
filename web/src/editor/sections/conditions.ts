// What drives the flow apart from wells: boundaries and sources; and time.
import type { Json } from "../../api/pointer";
import {
  type Control,
  check,
  choice,
  plain,
  quantity,
  type Row,
  rowsOf,
  type Section,
  text,
} from "../form";
import { propertyRows } from "./rock";
import { type Condition, HEAD, PRESSURE, type Subject } from "./subject";

const LEVELS = { pressure: { ...PRESSURE, formula: true }, head: { ...HEAD, formula: true } };
const RECHARGE: Condition = {
  option: "Recharge",
  label: "Recharge",
  of: "recharge",
  formula: true,
};
const TOTAL: Condition = { option: "Total rate", label: "Rate, positive in", of: "rate" };
const LEAKAGE = ["leakance", "drain"];

/** Evenly spread on a logarithmic axis, as a pumping test is read. */
const USUAL_OUTPUTS = "1 min, 2 min, 5 min, 10 min, 20 min, 1 h, 2 h, 4 h, 8 h, 12 h, 24 h".split(
  ", ",
);

function leakage(entry: string, key: string, leaks = true): Control[] {
  if (key !== "pressure" && key !== "head") return [];
  const of = key === "head" ? "frequency" : "leakance";
  const leakance = { ...quantity("Leakance", `${entry}/leakance`, of, true), hint: "none" };
  return [...(leaks ? [leakance] : []), check("Drain: only takes fluid out", `${entry}/drain`)];
}

function boundaryRow(subject: Subject, entry: string): Row {
  const { key, controls, ...schedule } = subject.condition(
    entry,
    {
      ...LEVELS,
      flux: { option: "Outward flux", label: "Flux", of: "velocity", formula: true },
      rate: TOTAL,
      recharge: (!subject.isPlan || subject.has(`${entry}/recharge`)) && RECHARGE,
    },
    LEAKAGE,
  );
  const on = subject.groups("On", `${entry}/on`, ["all", ...subject.frame.boundaries], "all");
  const hasInnerFaces = subject.has("/mesh/file") || subject.has(`${entry}/inner`);
  const more = [
    text("Boundary name", `${entry}/name`, "as in On"),
    text("Where", `${entry}/where`, "such as y < 10"),
    ...leakage(entry, key),
    ...(hasInnerFaces ? [check("On its inner faces too", `${entry}/inner`)] : []),
  ];
  const title = key in LEVELS ? "Name, where, leakance and drain" : "Name and where";
  return { controls: [on, ...controls], ...schedule, more: { title, controls: more } };
}

export function boundariesSection(subject: Subject): Section {
  const level: Json = subject.usesHeads ? { head: "10 m" } : { pressure: "1 bar" };
  const taken = subject.list("/boundaries").map((_, i) => subject.get(`/boundaries/${i}/on`));
  const on = subject.frame.boundaries.find((name) => !taken.includes(name));
  // With no group left to name, it waits for a formula, so as not to override the others.
  const faces: Json = on ? { on } : { where: "" };
  return {
    title: "Boundaries",
    pointers: ["/boundaries"],
    note: "The rest is closed. Values may be formulas.",
    manual: ["conditions", "boundaries"],
    rows: subject.entries("/boundaries", (entry) => boundaryRow(subject, entry)),
    actions: [subject.append("Add a boundary", "/boundaries", { ...faces, ...level })],
  };
}

function sourceRow(subject: Subject, entry: string): Row {
  const { regions } = subject.frame;
  const { key, controls, ...schedule } = subject.condition(
    entry,
    {
      rate: TOTAL,
      value: { option: "Rate per volume", label: "Rate", of: "frequency", formula: true },
      recharge: (subject.isPlan || subject.has(`${entry}/recharge`)) && RECHARGE,
      ...LEVELS,
    },
    LEAKAGE,
  );
  const hasRegions = regions.length > 0 || subject.has(`${entry}/in`);
  const extent = [
    ...(hasRegions ? [subject.groups("In", `${entry}/in`, regions, "every region")] : []),
    text("Where", `${entry}/where`, "such as x < 10"),
    ...leakage(entry, key, subject.isPlan || subject.has(`${entry}/leakance`)),
  ];
  return {
    controls: [text("Source name", `${entry}/name`, "optional"), ...controls],
    parts: [...schedule.parts, ...rowsOf(extent)],
    actions: schedule.actions,
  };
}

export function sourcesSection(subject: Subject): Section {
  const isRain = subject.usesHeads && subject.isPlan;
  const start: Json = isRain ? { recharge: "200 mm/year" } : { rate: "1 m3/day" };
  return {
    title: "Sources",
    pointers: ["/sources"],
    note: subject.isPlan ? "Recharge, leakage, drains, or a rate over an area." : undefined,
    manual: ["conditions", "sources"],
    rows: subject.entries("/sources", (entry) => sourceRow(subject, entry)),
    actions: [subject.append("Add a source", "/sources", start)],
  };
}

function initialControls({ has, get }: Subject): Control[] {
  const key = ["pressure", "head"].find((name) => has(`/initial/${name}`));
  const value = key ?? (get("/initial") ? "steady" : "");
  const start = choice(
    "Starts from",
    "/initial",
    value,
    {
      "": (has("/deck") || !value) && [
        has("/deck") ? "The deck's pressure" : "",
        { "/initial": undefined },
      ],
      pressure: ["A pressure", { "/initial": { pressure: "" } }],
      head: ["A head", { "/initial": { head: "" } }],
      steady: ["The steady flow", { "/initial": "steady" }],
    },
    ["/initial"],
  );
  if (!key) return [start];
  const of = key === "head" ? "length" : "pressure";
  return [start, { ...quantity(`Initial ${key}`, `/initial/${key}`, of, true), required: true }];
}

function storageRows(subject: Subject): Row[] {
  const { has, usesHeads } = subject;
  if (has("/specific_storage") || (usesHeads && !has("/compressibility")))
    return propertyRows(subject, {
      key: "specific_storage",
      label: "Specific storage",
      of: "perLength",
      usual: "1e-5 1/m",
    });
  const total = quantity("Total compressibility", "/compressibility", "perPressure");
  return rowsOf([{ ...total, hint: has("/deck") ? "the deck's" : "of the rock and the fluid" }]);
}

/** A run in time starts level with the first boundary that has a pressure or a head. */
function transientStart({ has, get, list, usesHeads, preview }: Subject) {
  const time = { "/time": { outputs: USUAL_OUTPUTS }, "/accuracy": undefined };
  if (has("/deck")) return time;

  const key = usesHeads ? "head" : "pressure";
  const levels = list("/boundaries").map((_, index) => get(`/boundaries/${index}/${key}`));
  const level = levels.find((value) => value !== undefined) ?? (usesHeads ? "0 m" : "1 bar");
  const porosity = get("/porosity") ?? (preview?.porosity ? undefined : 0.2);
  const storage = usesHeads
    ? { "/specific_storage": get("/specific_storage") ?? "1e-5 1/m" }
    : { "/compressibility": get("/compressibility") ?? "1e-4 1/bar", "/porosity": porosity };
  return { ...time, "/initial": { [key]: level }, ...storage };
}

export function timeSection(subject: Subject): Section {
  const keys = ["/time", "/initial", "/specific_storage", "/compressibility"];
  const isTransient = subject.has("/time");
  const flow = choice(
    "Flow",
    "/time",
    isTransient ? "transient" : "steady",
    {
      steady: ["Steady", Object.fromEntries(keys.map((key) => [key, undefined])), true],
      transient: ["Changing in time", transientStart(subject)],
    },
    keys,
  );
  const outputs: Control = {
    kind: "times",
    label: "Output times",
    pointer: "/time/outputs",
    hint: "such as 10 min, 1 h, 2 day",
    required: true,
  };
  const tolerance = plain("Tolerance of a step", "/time/tolerance", "0.001");
  return {
    title: "Time",
    pointers: keys,
    manual: ["conditions", "time"],
    rows: isTransient
      ? [...rowsOf([flow, tolerance], [outputs], initialControls(subject)), ...storageRows(subject)]
      : rowsOf([flow]),
  };
}
