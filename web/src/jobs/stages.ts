import type { JobEvent, Result, Stage } from "../api/types";

/** The solver's stages, in order, by the names that users see. */
export const STAGES = {
  mesh: "Mesh",
  assembly: "Assembly",
  unconstrained: "Without bounds",
  bounded: "With bounds",
  output: "Output",
};

/** A job in time has this stage in place of the two solves. */
const IN_TIME = "time";

export const stageName = (stage = "") =>
  stage === IN_TIME ? "Steps in time" : (STAGES[stage as keyof typeof STAGES] ?? stage);

/** How many of the stages come before this one. */
export const stagesBefore = (stage = "mesh") =>
  Object.keys(STAGES).indexOf(stage === IN_TIME ? "bounded" : stage);

export function describeProgress(event: JobEvent | null | undefined) {
  if (!event?.stage) return "Starting";
  const step = event.iteration === undefined ? "" : `, step ${event.iteration}`;
  return stageName(event.stage) + step;
}

export const formulationName = (key: string) => (key === "mimetic" ? "Mimetic" : key.toUpperCase());

/** The answer. Every result has at least one of the two stages. */
export const finalStage = (result: Result) => (result.bounded ?? result.unconstrained) as Stage;

/** The warnings that put the flows themselves in doubt. They come before the flows. */
export const DOUBTS = [
  "bounds_change_mass",
  "folded_cells",
  "formulation_unsuited",
  "imbalance",
  "keyword_not_applied",
  "negative_pressure",
  "output_too_early",
  "parts_nearly_touch",
  "stepped_layers",
  "target_missed",
  "unlikely_value",
  "well_index_capped",
  "well_index_uncertain",
  "wells_left_out",
];

export const isInDoubt = ({ warnings }: Result) =>
  warnings.some(({ code }) => DOUBTS.includes(code));

export const hasWarning = ({ warnings }: Result, code: string) =>
  warnings.some((warning) => warning.code === code);

/** Whether the bounds changed the answer by more than round-off. */
export function boundsActed(result: Result) {
  const { bounded, unconstrained } = result;
  if (!bounded) return false;
  if (hasWarning(result, "bounds_change_mass")) return true;
  return unconstrained ? unconstrained.violations.significant_percent > 0 : bounded.active > 0;
}
