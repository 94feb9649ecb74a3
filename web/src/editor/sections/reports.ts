// What a job reports besides its flows: probes, flow diagnostics and particles.
import { escapeKey, getAt, isObject, type Json } from "../../api/pointer";
import {
  type Control,
  check,
  choice,
  named,
  type Placing,
  plain,
  quantity,
  type Row,
  type Section,
  text,
} from "../form";
import { listAt, middleOf } from "../frame";
import { showQuantity } from "../values";
import type { Subject } from "./subject";

const MAX_PROBES = 40;

export function probeNames(job: Json) {
  const probes = getAt(job, "/probes");
  return isObject(probes) ? Object.keys(probes) : [];
}

export function newProbe(subject: Subject): Placing {
  const name = subject.freeName("P", probeNames(subject.job));
  return { ...subject.placing(`/probes/${name}`, "a probe"), key: "/probes" };
}

export function probesSection(subject: Subject): Section {
  const names = probeNames(subject.job);
  const rows = names.slice(0, MAX_PROBES).map((name): Row => {
    const entry = `/probes/${escapeKey(name)}`;
    const rename: Control = { kind: "key", label: "Probe name", pointer: entry };
    const controls = [rename, ...subject.coordinates(entry)];
    return { entry, controls, placing: subject.placing(entry, name) };
  });
  if (names.length > MAX_PROBES)
    rows.push({ title: `${names.length - MAX_PROBES} more are in the JSON.`, controls: [] });

  const shift = 0.05 + ((0.1 * names.length) % 0.4);
  return {
    title: "Probes",
    pointers: ["/probes"],
    note: `Points at which to report the ${subject.usesHeads ? "head" : "pressure"} and velocity.`,
    rows,
    actions: [["Add a probe", newProbe(subject).at(middleOf(subject.frame, shift))]],
  };
}

const wellsOf = ({ job, has, preview }: Subject) =>
  listAt(has("/wells") ? job : (preview?.job as Json), "/wells");

/** The names from which particles can be released. */
function outlets(subject: Subject) {
  return [
    ...wellsOf(subject).map((well, index) => getAt(well, "/name") ?? `well${index + 1}`),
    ...subject.list("/boundaries").map((entry) => getAt(entry, "/name") ?? getAt(entry, "/on")),
  ].filter((name) => typeof name === "string");
}

/** Nothing flows onward from a well that pumps, so its particles show its capture zone. */
function firstParticles(subject: Subject): Json {
  const [from] = outlets(subject);
  if (!from) return { at: middleOf(subject.frame).point };
  const { amount } = showQuantity(getAt(wellsOf(subject)[0], "/rate"));
  return Number(amount) < 0 ? { from, direction: "backward" } : { from };
}

function particlesRow(subject: Subject, entry: string): Row {
  const [at, from, count] = [`${entry}/at`, `${entry}/from`, `${entry}/count`];
  const isPoint = subject.has(at);
  const names = outlets(subject);
  const middle = middleOf(subject.frame).point;
  const release = choice(
    "Released",
    entry,
    isPoint ? "at" : "from",
    {
      from: ["From a well or boundary", { [from]: names[0] ?? "", [at]: undefined }],
      at: ["At a point", { [at]: middle, [from]: undefined, [count]: undefined }],
    },
    [at, from, count],
  );
  const start = isPoint
    ? subject.coordinates(at)
    : [
        { ...subject.groups("From", from, names, ""), required: true },
        plain("Count", count, "100"),
      ];
  const directions = { forward: "Forward", backward: "Backward" };
  const duration = quantity("Longest travel", `${entry}/max_time`, "time");
  const course = [
    named("Direction", `${entry}/direction`, subject.job, directions),
    { ...duration, usual: "year", hint: "no limit" },
  ];
  return {
    controls: [text("Name of the set", `${entry}/name`, "optional"), release],
    parts: [{ controls: start }, { controls: course }],
    placing: isPoint ? subject.placing(at, "the particle") : undefined,
  };
}

export function tracingSection(subject: Subject): Section {
  const diagnostics = check("Well pairs, times of flight and sweep", "/flow_diagnostics");
  return {
    title: "Tracing",
    pointers: ["/flow_diagnostics", "/particles"],
    note: "Where the fluid goes, and how long it takes. It needs a porosity.",
    manual: ["conditions", "tracing"],
    rows: [
      { controls: [diagnostics] },
      ...subject.entries("/particles", (entry) => particlesRow(subject, entry)),
    ],
    actions: [subject.append("Add particles", "/particles", firstParticles(subject))],
  };
}
