// What tracing found: which inflow feeds which outflow, how evenly, and how long particles take.
import { useState } from "preact/hooks";
import type { Result } from "../api/types";
import { link } from "../app/router";
import { Button } from "../ui/actions";
import { Select, UnitSelect } from "../ui/controls";
import { CsvButton } from "../ui/csv";
import { count, number, percent } from "../ui/format";
import { Card, Meter } from "../ui/layout";
import { Plot, type Series } from "../ui/Plot";
import { Table } from "../ui/Table";
import { titled, useUnit } from "../ui/units";
import { sum } from "./budget";

const PAIRS_AT_FIRST = 8;

interface Props {
  id: string;
  name: string;
  diagnostics: NonNullable<Result["flow_diagnostics"]>;
}

export function WellPairs({ id, name, diagnostics: { pairs } }: Props) {
  const [rate, volume] = [useUnit("rate"), useUnit("volume")];
  const [shown, setShown] = useState(PAIRS_AT_FIRST);
  const total = sum(pairs.map(({ flow }) => flow));
  const [flowTitle, volumeTitle] = [titled("Flow", rate), titled("Pore volume", volume)];
  const table = () => [
    ["From", "To", flowTitle, volumeTitle],
    ...pairs.map(({ from, to, flow, pore_volume }) => [
      from,
      to,
      flow / rate.size,
      pore_volume / volume.size,
    ]),
  ];
  return (
    <Card
      title="Well pairs"
      note={
        <>
          What flows from each inflow to each outflow.{" "}
          <a href={link(`jobs/${id}/fields`, { field: "destination" })}>See what each drains</a>
        </>
      }
      actions={<CsvButton name={`${name}-pairs`} table={table} />}
    >
      <Table
        label="Well pairs"
        rows={pairs.slice(0, shown)}
        columns={[
          { title: "From", cell: ({ from }) => from },
          { title: "To", cell: ({ to }) => to },
          {
            title: "Share",
            kind: "bars",
            cell: ({ flow }) => (
              <Meter label={percent((100 * flow) / total)} parts={{ running: flow / total }} />
            ),
          },
          { title: flowTitle, kind: "number answer", cell: ({ flow }) => rate.value(flow) },
          { title: volumeTitle, kind: "number", cell: (pair) => volume.value(pair.pore_volume) },
        ]}
      />
      {pairs.length > shown && (
        <div class="row">
          <Button onClick={() => setShown(pairs.length)}>Show all {count(pairs.length)}</Button>
        </div>
      )}
    </Card>
  );
}

export function FlowCapacity({ name, diagnostics }: Props) {
  const { flow_capacity: capacity, sweep, lorenz } = diagnostics;
  const curves = {
    "Flow capacity": {
      x: "Share of the pore volume",
      y: "Share of the flow",
      columns: [capacity.pore_volume, capacity.flow],
    },
    Sweep: {
      x: "Pore volumes injected",
      y: "Share of the pore volume swept",
      columns: [sweep.pore_volumes_injected, sweep.swept],
    },
  };
  const [chosen, choose] = useState<keyof typeof curves>("Flow capacity");
  const { x, y, columns } = curves[chosen];
  const [xs = [], ys = []] = columns;
  if (xs.length === 0) return null;
  const points = xs.map((at, i): [number, number] => [at, ys[i] ?? Number.NaN]);
  const even: Series = {
    label: "An even front",
    guide: true,
    points: [0, 1, xs.at(-1) ?? 1].map((at) => [at, Math.min(at, 1)]),
  };
  return (
    <Card
      title="Flow capacity"
      note={`The Lorenz coefficient is ${number(lorenz, 3)}: 0 is an even front, and 1 a single channel.`}
      actions={
        <>
          <Select
            label="Curve"
            value={chosen}
            options={Object.keys(curves)}
            onChange={(value) => choose(value as typeof chosen)}
          />
          <CsvButton name={`${name}-${chosen}`} table={() => [[x, y], ...points]} />
        </>
      }
    >
      <Plot series={[{ label: chosen, points }, even]} x={{ label: x }} y={{ label: y }} />
    </Card>
  );
}

export function TravelTimes({ particles = {} }: Result) {
  const time = useUnit("time");
  const rows = Object.entries(particles).map(([name, set]) => ({ name, ...set }));
  if (rows.length === 0) return null;
  const times = { min: "Least", median: "Median", max: "Greatest" } as const;
  const endsText = (ends: Record<string, number>) =>
    Object.entries(ends)
      .map(([end, paths]) => `${count(paths)} at ${end}`)
      .join(", ");
  return (
    <Card title="Travel times" actions={<UnitSelect unit={time} />}>
      <Table
        label="Travel times"
        rows={rows}
        columns={[
          { title: "Particles", cell: ({ name }) => name },
          ...Object.entries(times).map(([key, title]) => ({
            title: titled(title, time),
            kind: "number",
            cell: (row: (typeof rows)[0]) => time.value(row.travel_time[key as keyof typeof times]),
          })),
          { title: "End", kind: "prose", cell: ({ ends }) => endsText(ends) },
        ]}
      />
    </Card>
  );
}
