// Tables of a result's figures: its probes, its errors and its iterations.
import type { Result, Stage } from "../api/types";
import { CsvButton } from "../ui/csv";
import { capitalise, count, DASH, number } from "../ui/format";
import { Card } from "../ui/layout";
import { type Column, Table } from "../ui/Table";
import { figure, titled, useUnits } from "../ui/units";
import { finalStage, STAGES } from "./stages";

type Row = [name: string, read: (stage: Stage) => string];

interface Props {
  result: Result;
  title: string;
  note?: string;
  rows: Row[];
}

function Comparison({ result, rows, ...card }: Props) {
  if (rows.length === 0) return null;
  const stages = (["unconstrained", "bounded"] as const).flatMap((key): Column<Row>[] => {
    const stage = result[key];
    return stage ? [{ title: STAGES[key], kind: "number", cell: ([, read]) => read(stage) }] : [];
  });
  const name: Column<Row> = { title: "Quantity", kind: "prose", cell: ([text]) => text };
  return (
    <Card {...card}>
      <Table label={card.title} rows={rows} columns={[name, ...stages]} />
    </Card>
  );
}

export function Probes({ result, name }: { result: Result; name: string }) {
  const units = useUnits();
  const rows = Object.entries(finalStage(result).probes ?? {}).map(([probe, values]) => ({
    ...values,
    probe,
    velocity: Math.hypot(...values.velocity),
  }));
  if (rows.length === 0) return null;
  const figures = (["head", "pressure", "velocity"] as const)
    .filter((key) => rows[0]?.[key] !== undefined)
    .map((key) => ({ key, unit: units(key), title: titled(capitalise(key), units(key)) }));
  const table = () => [
    ["Probe", ...figures.map(({ title }) => title)],
    ...rows.map((row) => [
      row.probe,
      ...figures.map(({ key, unit }) => (row[key] ?? Number.NaN) / unit.size),
    ]),
  ];
  return (
    <Card title="Probes" actions={<CsvButton name={`${name}-probes`} table={table} />}>
      <Table
        label="Probes"
        rows={rows}
        columns={[
          { title: "Probe", kind: "prose", cell: ({ probe }) => probe },
          ...figures.map(({ key, unit, title }) => ({
            title,
            kind: "number",
            cell: (row: (typeof rows)[0]) => figure(key, (row[key] ?? Number.NaN) / unit.size, 5),
          })),
        ]}
      />
    </Card>
  );
}

export function Errors(result: Result) {
  if (!Object.keys(finalStage(result).errors ?? {}).length) return null;
  const rows: Row[] = [
    ["Pressure", ({ errors }) => number(errors?.pressure_l2)],
    ["Velocity", ({ errors }) => number(errors?.velocity_l2)],
  ];
  const note = "L2 norms against the exact solution, in SI units.";
  return <Comparison result={result} title="Errors" note={note} rows={rows} />;
}

export function Iterations(result: Result) {
  const rows: Row[] = [
    ["Newton steps", (stage) => count(stage.newton_iterations)],
    ["Linear iterations", (stage) => count(stage.linear_iterations)],
    ["Pressures held at a bound", (stage) => (stage.active ? count(stage.active) : DASH)],
    ["Final residual", (stage) => number(stage.residual, 2)],
  ];
  return <Comparison result={result} title="Iterations" rows={rows} />;
}
