// The plots that a study's varied values allow, and one of any column against any other.
import { useMemo } from "preact/hooks";
import type { Study } from "../api/types";
import { setQuery, useRoute } from "../app/router";
import { Check, Select } from "../ui/controls";
import { number } from "../ui/format";
import { Card } from "../ui/layout";
import { type Axis, Plot, type Series, spansDecades } from "../ui/Plot";
import { titled, useUnits } from "../ui/units";
import {
  cellText,
  columnTitle,
  isVaried,
  type Namer,
  seriesLabel,
  type Table,
  valueNamer,
} from "./columns";
import { onOneScale } from "./quantities";

const MAX_SERIES = 16;

type Derived = NonNullable<Study["convergence"]>;

/** The first series, or none if no run has both figures. */
function seriesOf(
  derived: Derived = [],
  namer: Namer,
  x: string,
  y: string,
  rate?: string,
): Series[] {
  const all = derived.slice(0, MAX_SERIES).map(({ values, points }): Series => {
    const slope = rate && points.at(-1)?.[rate];
    const parts = [seriesLabel(Object.entries(values), namer), slope && `rate ${number(slope, 3)}`];
    return {
      label: parts.filter(Boolean).join(": ") || "Runs",
      points: points.flatMap((at) => (at[x] && at[y] ? [[at[x], at[y]]] : [])),
    };
  });
  return all.filter(({ points }) => points.length > 0);
}

function idealSpeedUp([first]: Series[]): Series[] {
  const least = first?.points[0]?.[0];
  if (!first || !least) return [];
  return [{ label: "Ideal", guide: true, points: first.points.map(([n]) => [n, n / least]) }];
}

export function DerivedPlots({ study }: { study: Study }) {
  const plots = useMemo(() => {
    const namer = valueNamer(study.table);
    const speedUps = seriesOf(study.strong_scaling, namer, "ranks", "speed_up");
    const convergence = ["pressure", "velocity"].map((of) => ({
      title: `Convergence of the ${of}`,
      series: seriesOf(study.convergence, namer, "h", `${of}_l2`, `${of}_rate`),
      x: { label: "Cell size, m", log: true },
      y: { label: "L2 error", log: true },
    }));
    return [
      ...convergence,
      {
        title: "Static scaling",
        series: seriesOf(study.static_scaling, namer, "seconds", "unknowns_per_second"),
        x: { label: "Seconds", log: true },
        y: { label: "Unknowns per second", log: true },
      },
      {
        title: "Strong scaling",
        series: [...speedUps, ...idealSpeedUp(speedUps)],
        x: { label: "Ranks", whole: true },
        y: { label: "Speed-up" },
      },
    ];
  }, [study.table]);
  return plots.map(
    ({ title, ...plot }) =>
      plot.series.length > 0 && (
        <Card key={title} title={title}>
          <Plot {...plot} />
        </Card>
      ),
  );
}

/** Where a column's cells lie on an axis: by size, if they are quantities, or else in order. */
function axisOf({ columns, rows }: Table, name: string, title: string) {
  const cells = rows.map((row) => row[columns.indexOf(name)]);
  const scaled = onOneScale(cells);
  if (scaled)
    return { places: scaled.values, axis: { label: titled(title, { name: scaled.unit }) } as Axis };
  const namer = valueNamer({ columns, rows });
  const texts = cells.map((cell) => namer(name, cell));
  const names = [...new Set(texts)];
  const index = new Map(names.map((text, i) => [text, i]));
  const places = texts.map((text) => index.get(text) ?? Number.NaN);
  return { places, axis: { label: title, names } as Axis };
}

/** One series for each combination of the varied values that x does not already tell apart. */
function groupRuns({ columns, rows }: Table, xs: number[], ys: number[]): Series[] {
  const followsX = (index: number) => {
    const pairs = new Set(rows.map((row, run) => `${xs[run]} ${cellText(row[index])}`));
    return pairs.size === new Set(xs).size;
  };
  const others = columns.flatMap((name, i) =>
    isVaried(name) && !followsX(i) ? [[name, i] as const] : [],
  );
  const namer = valueNamer({ columns, rows });
  const groups = new Map<string, Series["points"]>();
  rows.forEach((row, run) => {
    const label =
      seriesLabel(
        others.map(([name, i]) => [name, row[i]]),
        namer,
      ) || "Runs";
    if (!groups.has(label)) groups.set(label, []);
    groups.get(label)?.push([xs[run] ?? Number.NaN, ys[run] ?? Number.NaN]);
  });
  return [...groups].map(([label, points]) => ({ label, points }));
}

export function AnyPlot({ table }: { table: Table }) {
  const units = useUnits();
  const { query } = useRoute();
  const names = table.columns.filter((name) => name !== "state" && name !== "error");
  const distinct = (name: string) =>
    new Set(table.rows.map((row) => cellText(row[table.columns.indexOf(name)]))).size;
  const differs = (name: string) => distinct(name) > 1;
  const isQuantity = (name: string) => !axisOf(table, name, "").axis.names;
  const varied = names.filter(isVaried).sort((a, b) => distinct(a) - distinct(b));
  const usual = {
    x: varied.findLast(isQuantity) ?? varied.at(-1),
    y:
      names.find(
        (name) =>
          /^(flow|well_rate|source|well_head|probe_head|well_pressure|probe):/.test(name) &&
          differs(name),
      ) ?? "total_seconds",
  };
  const [x, y] = (["x", "y"] as const).map((key) => {
    const name =
      [query[key], usual[key]].find((column) => column && names.includes(column)) ?? "run";
    const { places, axis } = axisOf(table, name, columnTitle(name, units));
    const choice = query[`log${key}`];
    const log = !axis.names && (choice ? choice === "on" : spansDecades(places));
    return { key, name, places, axis: { ...axis, log } };
  });
  if (!x || !y) return null;
  const series = groupRuns(table, x.places, y.places);
  const note = series.length > MAX_SERIES && `The first ${MAX_SERIES} of ${series.length} series.`;
  return (
    <Card title="Any two columns" note={note}>
      <div class="toolbar">
        {[y, x].map(({ key, name, axis }) => (
          <div key={key} class="row">
            <Select
              label={key === "y" ? "Plot" : "against"}
              value={name}
              options={names.map((column) => [column, columnTitle(column)])}
              onChange={(column) => setQuery({ [key]: column, [`log${key}`]: undefined })}
            />
            {!axis.names && (
              <Check
                label={`Log ${key}`}
                on={axis.log}
                onChange={(on) => setQuery({ [`log${key}`]: on ? "on" : "off" })}
              />
            )}
          </div>
        ))}
      </div>
      <Plot series={series.slice(0, MAX_SERIES)} x={x.axis} y={y.axis} />
    </Card>
  );
}
