// The error estimate: what the two formulations say about the same flows and probes.
import type { Result } from "../api/types";
import { count, percent } from "../ui/format";
import { Card } from "../ui/layout";
import { Plot, type Series } from "../ui/Plot";
import { Table } from "../ui/Table";
import { rateIn, useUnit } from "../ui/units";

const ENDINGS = {
  target: "Remeshing stopped because the target was met.",
  max_cells: "Remeshing stopped because the budget of cells was spent.",
  min_size: "Remeshing stopped because the cells cannot be made smaller.",
};

export function Accuracy({ accuracy, mesh }: Result) {
  const pressure = useUnit("pressure");
  const rate = useUnit(rateIn(mesh.dimension));
  if (!accuracy) return null;
  const { boundaries, wells = {}, probes, history = [], gap, stopped_by } = accuracy;
  const rows = [
    ...Object.entries(boundaries).map(([name, pair]) => ({ name, unit: rate, ...pair })),
    ...Object.entries(wells).map(([name, pair]) => ({ name, unit: rate, ...pair })),
    ...Object.entries(probes).map(([name, pair]) => ({ name, unit: pressure, ...pair })),
  ];
  const gaps: Series = { label: "Gap", points: history.map((at) => [at.cells, 100 * at.gap]) };
  return (
    <Card
      title="Accuracy"
      note={`RT0 and VMS differ by ${percent(100 * gap)} in the flows, on ${count(mesh.cells)} cells.
        That is an estimate of the error, not a bound. ${stopped_by ? ENDINGS[stopped_by] : ""}`}
    >
      <Table
        label="Accuracy"
        rows={rows}
        columns={[
          { title: "Flow or probe", kind: "prose", cell: ({ name }) => name },
          { title: "RT0", kind: "number", cell: ({ unit, rt0 }) => unit.text(rt0) },
          { title: "VMS", kind: "number", cell: ({ unit, vms }) => unit.text(vms) },
          { title: "Gap", kind: "number", cell: (row) => percent(100 * row.gap) },
        ]}
      />
      {history.length > 1 && (
        <Plot
          series={[gaps]}
          x={{ label: "Cells", log: true }}
          y={{ label: "Gap, %", log: true }}
        />
      )}
    </Card>
  );
}
