// How far off the flows may be: what is proved, and what two formulations say of the rest.
import type { Job, Result } from "../api/types";
import { count, percent } from "../ui/format";
import { Card } from "../ui/layout";
import { Plot, type Series } from "../ui/Plot";
import { Table } from "../ui/Table";
import { useUnits } from "../ui/units";
import { budgetOf } from "./budget";
import { Refine, TARGET } from "./remedies";
import { formulationName, hasWarning } from "./stages";

type Estimate = NonNullable<Result["accuracy"]>;

const ENDINGS = {
  target: "Refinement stopped because the target was met.",
  max_cells: "Refinement stopped because the budget of cells was spent.",
  min_size: "Refinement stopped because the cells cannot be made smaller.",
};

/** As a share of the largest flow: the widest half-interval, or the gap if a flow has none. */
function errorOf(result: Result, { gap, unproven = {}, intervals }: Estimate) {
  const entries = budgetOf(result);
  const largest = Math.max(...entries.map(({ flow }) => Math.abs(flow)));
  const halves = entries.map(({ interval: [from, to] = [0, 0] }) => (to - from) / 2 / largest);
  return Math.max(...halves, intervals && Object.keys(unproven).length === 0 ? 0 : gap);
}

/** Each reason once, after the names that it holds for. */
function Unproven({ unproven = {} }: Estimate) {
  const reasons = [...new Set(Object.values(unproven))];
  const names = (reason: string) => Object.keys(unproven).filter((key) => unproven[key] === reason);
  return (
    <>
      {reasons.map((reason) => (
        <p key={reason} class="hint">
          No interval for {names(reason).join(", ")}: {reason}
        </p>
      ))}
    </>
  );
}

function History({ history = [] }: Estimate) {
  const errors: Series = {
    label: "Error",
    points: history.map(({ cells, gap, error = gap }) => [cells, 100 * error]),
  };
  return history.length > 1 ? (
    <Plot
      series={[errors]}
      x={{ label: "Cells", log: true }}
      y={{ label: "Error, %", log: true }}
    />
  ) : null;
}

export function Accuracy({ job, result }: { job: Job; result: Result }) {
  const units = useUnits();
  const { accuracy, mesh, formulation } = result;
  if (!accuracy) return null;
  const { boundaries, wells = {}, well_pressures = {}, probes, gap, stopped_by } = accuracy;
  const isWhole = formulation === "tpfa" || formulation === "mimetic";
  const compared = isWhole ? (["tpfa", "mimetic"] as const) : (["rt0", "vms"] as const);
  const [first = "", second = ""] = compared.map(formulationName);
  const rowsOf = (kind: string, pairs: typeof probes, unit = units("rate"), sign = 1) =>
    Object.entries(pairs).map(([name, pair]) => ({
      name: `${kind} ${name}`,
      unit: unit.name,
      texts: compared.map((key) => unit.value(sign * (pair[key] ?? Number.NaN))),
      gap: pair.gap,
    }));
  const rows = [
    ...rowsOf("Well", wells),
    ...rowsOf("Boundary", boundaries, units("rate"), -1),
    ...rowsOf("Pressure of", well_pressures, units("pressure")),
    ...rowsOf("Probe", probes, units("pressure")),
  ];
  const mayImprove =
    !stopped_by && errorOf(result, accuracy) > TARGET && !hasWarning(result, "bounds_change_mass");
  const estimate =
    `${first} and ${second} differ by ${percent(100 * gap)} in the flows, on ` +
    `${count(mesh.cells)} cells. That is an estimate of the error, not a bound.`;
  return (
    <Card
      title="Accuracy"
      note={[rows.length > 0 && estimate, stopped_by && ENDINGS[stopped_by]]
        .filter(Boolean)
        .join(" ")}
    >
      {rows.length > 0 && (
        <Table
          label="Accuracy"
          rows={rows}
          columns={[
            {
              title: "Flow or pressure",
              kind: "prose",
              cell: ({ name, unit }) => (
                <>
                  {name} <small>{unit}</small>
                </>
              ),
            },
            { title: first, kind: "number", cell: ({ texts }) => texts[0] },
            { title: second, kind: "number", cell: ({ texts }) => texts[1] },
            { title: "Gap", kind: "number", cell: (row) => percent(100 * row.gap) },
          ]}
        />
      )}
      <Unproven {...accuracy} />
      {mayImprove && !isWhole && <Refine job={job} result={result} />}
      <History {...accuracy} />
    </Card>
  );
}
