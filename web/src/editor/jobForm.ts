// The sections of a job's form. Keys that it has no control for are edited as JSON, and left alone.
import { isObject } from "../api/pointer";
import {
  type Changes,
  check,
  choice,
  named,
  plain,
  quantity,
  rowsOf,
  type Section,
  text,
} from "./form";
import { meshKind } from "./frame";
import { boundariesSection, sourcesSection, timeSection } from "./sections/conditions";
import { meshSection } from "./sections/mesh";
import { probesSection, tracingSection } from "./sections/reports";
import { fluidSection, rockSection } from "./sections/rock";
import type { Subject } from "./sections/subject";
import {
  areUsual,
  CONDUCTIVITY,
  FLUID,
  isSame,
  PERMEABILITY,
  usualBoundaries,
} from "./sections/templates";
import { wellsSection } from "./sections/wells";
import { showValue } from "./values";

/** Changes the key that describes the rock, and whatever of the template is still untouched. */
export function changeTerms({ job, get, has, preview }: Subject, usesHeads: boolean): Changes {
  const isShape = meshKind(job) === "shape";
  const boundaries = areUsual(get("/boundaries")) && {
    "/boundaries": usualBoundaries(usesHeads, isShape),
  };
  if (usesHeads)
    return {
      "/conductivity": CONDUCTIVITY,
      "/permeability": undefined,
      ...(isSame(get("/fluid"), FLUID) && { "/fluid": undefined }),
      ...boundaries,
    };
  return {
    "/permeability": preview?.permeability ? undefined : PERMEABILITY,
    "/conductivity": undefined,
    ...(!has("/deck") && { "/fluid/viscosity": get("/fluid/viscosity") ?? FLUID.viscosity }),
    ...boundaries,
  };
}

function generalSection(subject: Subject): Section {
  const terms = choice(
    "Terms",
    "/conductivity",
    subject.usesHeads ? "groundwater" : "reservoir",
    {
      reservoir: ["Permeability and pressure", changeTerms(subject, false)],
      groundwater: ["Conductivity and head", changeTerms(subject, true)],
    },
    ["/permeability", "/conductivity"],
  );
  const rows = rowsOf([text("Name", "/name", "optional"), terms]);
  return { title: "Job", pointers: ["/name"], manual: ["job"], rows };
}

function boundsSection({ get, has, usesHeads }: Subject): Section {
  const given = get("/bounds") ?? "auto";
  const value = isObject(given) ? "own" : showValue(given).toLowerCase();
  const kind = choice(
    "Bounds on the pressure",
    "/bounds",
    value,
    {
      auto: ["Automatic, from the physics", { "/bounds": undefined }],
      own: ["My own", { "/bounds": usesHeads ? { lower_head: "0 m" } : { lower: "1 bar" } }],
      none: ["None", { "/bounds": "none" }],
    },
    ["/bounds"],
  );

  /** A level is given as the job already has it, or else in the job's terms. */
  const level = (label: string, pressure: string, head: string, formula: boolean) =>
    has(head) || (usesHeads && !has(pressure))
      ? quantity(label.replace("pressure", "head"), head, "length", formula)
      : quantity(label, pressure, "pressure", formula);
  const limits = ["Lower", "Upper"].map((side) => {
    const pointer = `/bounds/${side.toLowerCase()}`;
    return { ...level(`${side} bound`, pointer, `${pointer}_head`, true), hint: "none" };
  });
  const mean = level("Mean pressure", "/mean_pressure", "/mean_head", false);
  const isClosed = has(mean.pointer) || has("/pseudo_steady");

  return {
    title: "Bounds",
    pointers: ["/bounds", "/mean_pressure", "/mean_head", "/pseudo_steady"],
    manual: ["conditions", "bounds"],
    rows: rowsOf(
      [kind, { ...mean, hint: "for a closed model" }],
      value === "own" ? limits : [],
      isClosed ? [check("Pseudo-steady: the rates need not balance", "/pseudo_steady")] : [],
    ),
  };
}

function solverSection({ job, get, has }: Subject): Section {
  const { tpfa, ...others } = {
    rt0: "RT0: mass balanced in every cell",
    vms: "VMS: second-order pressure",
    tpfa: "Two-point: as in simulators",
    mimetic: "Mimetic: RT0 on whole cells",
  };
  const formulations = has("/deck") ? { tpfa, ...others } : { ...others, tpfa };
  const methods = { auto: "Fastest", paper: "The paper's" };
  const accuracy = choice(
    "Error of the flows",
    "/accuracy",
    has("/accuracy/target") ? "target" : get("/accuracy/estimate") ? "estimate" : "none",
    {
      none: ["Not estimated", { "/accuracy": undefined }],
      estimate: ["Estimate it", { "/accuracy": { estimate: true } }],
      target: ["Refine to a target", { "/accuracy": { target: 0.01 } }],
    },
    ["/accuracy"],
  );
  const target = [
    { ...plain("Target, as a fraction", "/accuracy/target"), required: true },
    plain("Most cells", "/accuracy/max_cells", "200000"),
  ];
  const limit = { ...quantity("Time limit", "/resources/time_limit", "time"), hint: "none" };
  return {
    title: "Solver",
    pointers: ["/formulation", "/solver", "/accuracy", "/resources"],
    manual: ["job", "formulation"],
    rows: rowsOf(
      [named("Formulation", "/formulation", job, formulations), accuracy],
      accuracy.value === "target" ? target : [],
      [
        named("Method", "/solver/method", job, methods),
        plain("Ranks", "/resources/ranks", "automatic"),
        limit,
      ],
    ),
  };
}

/** Those before the preview, and those after it. */
export const jobSections = (subject: Subject): [Section[], Section[]] => [
  [generalSection(subject), meshSection(subject)],
  [
    rockSection,
    fluidSection,
    boundariesSection,
    wellsSection,
    sourcesSection,
    probesSection,
    timeSection,
    tracingSection,
    boundsSection,
    solverSection,
  ].map((section) => section(subject)),
];
