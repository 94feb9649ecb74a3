// In plain words: whether a result can be trusted, and what its bounds did.
import type { Job, Result } from "../api/types";
import { count, percent } from "../ui/format";
import { Notice, Warnings } from "../ui/layout";
import { type Unit, useUnit } from "../ui/units";
import { boundsShare } from "./budget";
import { Refine, Reformulate } from "./remedies";
import { boundsActed, DOUBTS, hasWarning } from "./stages";

interface Props {
  job: Job;
  result: Result;
}

/** A warning that the notice of the correction, and the two pictures, make needless. */
const CORRECTED = "negative_pressure_unconstrained";

/** Drops a last sentence that gives the remedy as JSON, where a button offers it. */
const withoutJson = (message: string) => message.replace(/(?<=\.) [^.]*": [^.]*\.$/, "");

function Untrustworthy({ job, result }: Props) {
  const share = boundsShare(result);
  const amount = Number.isFinite(share)
    ? `fluid equal to ${count(100 * share)} % of the flow through the model`
    : "much of the fluid that flows";
  return (
    <Notice tone="bad" title="These flows cannot be trusted">
      <p>
        To keep the pressure in range, the bounds made or destroyed {amount}. The mesh is too poor
        for this rock, and the flows may be far off.
      </p>
      <Refine job={job} result={result} urgent />
    </Notice>
  );
}

export function Doubts({ job, result }: Props) {
  const changesMass = hasWarning(result, "bounds_change_mass");
  // A job in time cannot be refined, and its warning says which outputs are spoiled.
  const isExplained = changesMass && !result.series;
  const doubts = result.warnings.filter(
    ({ code }) => DOUBTS.includes(code) && !(isExplained && code === "bounds_change_mass"),
  );
  const isSpoiled = changesMass && !isExplained;
  return (
    <>
      {isExplained && <Untrustworthy job={job} result={result} />}
      {doubts.length > 0 && (
        <Notice
          tone={isSpoiled ? "bad" : "warn"}
          title={isSpoiled ? "These flows cannot be trusted" : "Read these flows with care"}
        >
          {doubts.map(({ code, message }) => (
            <p key={message}>{code === "formulation_unsuited" ? withoutJson(message) : message}</p>
          ))}
          {hasWarning(result, "formulation_unsuited") && <Reformulate job={job} result={result} />}
          {!changesMass && result.accuracy?.stopped_by === "max_cells" && (
            <Refine job={job} result={result} />
          )}
        </Notice>
      )}
    </>
  );
}

export const OtherWarnings = ({ warnings }: Result) => (
  <Warnings warnings={warnings.filter(({ code }) => ![...DOUBTS, CORRECTED].includes(code))} />
);

export function describeBounds({ lower, upper }: Result["bounds"], unit: Unit) {
  if (lower == null) return `at most ${unit.text(upper)}`;
  if (upper == null) return `at least ${unit.text(lower)}`;
  return `between ${unit.value(lower)} and ${unit.text(upper)}`;
}

export function Correction(result: Result) {
  const pressure = useUnit("pressure");
  if (!boundsActed(result) || result.series) return null;
  const violations = result.unconstrained?.violations;
  return (
    <Notice tone="info" title="The bounds corrected the pressure">
      {violations
        ? `Without them, ${percent(violations.significant_percent)} of the pressures were ` +
          `out of range, by up to ${pressure.text(Math.abs(violations.worst))}. `
        : "Without them there was no solution. "}
      Now every pressure is {describeBounds(result.bounds, pressure)}.
      {!hasWarning(result, "bounds_change_mass") && " That hardly changed the balance of mass."}
    </Notice>
  );
}
