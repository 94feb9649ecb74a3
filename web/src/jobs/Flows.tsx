// The answer: what flows through each well, boundary and source, in one table that adds up.
import { useState } from "preact/hooks";
import type { Result } from "../api/types";
import { Button } from "../ui/actions";
import { UnitSelect } from "../ui/controls";
import { CsvButton } from "../ui/csv";
import { count, number } from "../ui/format";
import { Card } from "../ui/layout";
import { type Column, Table } from "../ui/Table";
import { titled, type Unit, type Units, useUnits } from "../ui/units";
import { budgetOf, type Entry, entryTitle, sum, totals } from "./budget";
import { boundsActed, finalStage } from "./stages";

const MAX_ROWS_AT_FIRST = 14;
const INTERVAL_DIGITS = 4;

/** Rounds down or up to the digits that are shown, so that a bound stays one. */
function boundText(value: number, round: (value: number) => number) {
  if (value === 0) return "0";
  const lastDigit = 10 ** (Math.floor(Math.log10(Math.abs(value))) + 1 - INTERVAL_DIGITS);
  return number(round(value / lastDigit) * lastDigit, INTERVAL_DIGITS);
}

export const intervalText = ({ interval }: Entry, { size }: Unit) =>
  interval &&
  `${boundText(interval[0] / size, Math.floor)} to ${boundText(interval[1] / size, Math.ceil)}`;

/** The largest flows, in their order, and one row for the rest, so that the table still adds up. */
function abridge(entries: Entry[]): Entry[] {
  const bySize = [...entries].sort((a, b) => Math.abs(b.flow) - Math.abs(a.flow));
  const rest = new Set(bySize.slice(MAX_ROWS_AT_FIRST - 1).filter(({ kind }) => kind));
  const flow = sum([...rest].map((entry) => entry.flow));
  return [
    ...entries.filter((entry) => !rest.has(entry)),
    { kind: "", name: `${count(rest.size)} smaller ones, net`, flow },
  ];
}

function FlowBar({ entry: { flow, isFromBounds }, most }: { entry: Entry; most: number }) {
  const kind = isFromBounds ? "unreal" : flow > 0 ? "in" : "out";
  const width = 50 * Math.min(Math.abs(flow) / most || 0, 1);
  return (
    <span class="flow-bar" aria-hidden>
      <i class={kind} style={{ width: `${width}%`, left: `${flow > 0 ? 50 : 50 - width}%` }} />
    </span>
  );
}

/** A column beside the flows: its cells as they are shown, and as they are exported. */
interface Extra {
  title: string;
  unit: Unit;
  value: (entry: Entry) => number | undefined;
}

function extraColumns(result: Result, entries: Entry[], units: Units): Extra[] {
  const hasBefore = boundsActed(result) && result.unconstrained;
  const before = hasBefore ? budgetOf(result, hasBefore) : [];
  const flowsBefore = new Map(before.map((entry) => [entryTitle(entry), entry.flow]));
  const usesHeads = entries.some(({ head }) => head !== undefined);
  const extras: Extra[] = [
    {
      title: "Without bounds",
      unit: units("rate"),
      value: (entry) => flowsBefore.get(entryTitle(entry)),
    },
    usesHeads
      ? { title: "Head", unit: units("head"), value: ({ head }) => head }
      : { title: "Pressure", unit: units("pressure"), value: ({ pressure }) => pressure },
  ];
  return extras.filter(({ value }) => entries.some((entry) => value(entry) !== undefined));
}

function csvTable(entries: Entry[], extras: Extra[], rate: Unit) {
  const ends = entries.some(({ interval }) => interval) ? ["from", "to"] : [];
  const columns: Extra[] = [
    { title: "Flow into the model", unit: rate, value: ({ flow }) => flow },
    ...ends.map((end, side) => ({
      title: `True flow ${end}`,
      unit: rate,
      value: ({ interval }: Entry) => interval?.[side],
    })),
    ...extras,
  ];
  const cells = (entry: Entry) =>
    columns.map(({ unit, value }) => (value(entry) ?? Number.NaN) / unit.size);
  return [
    ["Kind", "Name", ...columns.map(({ title, unit }) => titled(title, unit))],
    ...entries.map((entry) => [entry.kind, entry.name, ...cells(entry)]),
  ];
}

export function Flows({ result, name }: { result: Result; name: string }) {
  const units = useUnits();
  const rate = units("rate");
  const [showsAll, setShowsAll] = useState(false);
  const entries = budgetOf(result);
  const isAbridged = !showsAll && entries.length > MAX_ROWS_AT_FIRST;
  const extras = extraColumns(result, entries, units);
  const most = Math.max(...entries.map(({ flow }) => Math.abs(flow)));

  const columns: (Column<Entry> | false)[] = [
    {
      title: "Through",
      kind: "prose",
      cell: (entry) => (
        <>
          <span class="muted">{entry.kind}</span> {entry.name}
        </>
      ),
    },
    { title: "Out and in", kind: "bars", cell: (entry) => <FlowBar entry={entry} most={most} /> },
    { title: "Flow", kind: "number answer", cell: ({ flow }) => rate.value(flow) },
    entries.some(({ interval }) => interval) && {
      title: "True flow, proved",
      kind: "number",
      cell: (entry) => intervalText(entry, rate),
    },
    ...extras.map(({ title, unit, value }) => ({
      title: unit.name === rate.name ? title : titled(title, unit),
      kind: "number",
      cell: (entry: Entry) => value(entry) !== undefined && unit.value(value(entry)),
    })),
  ];
  const { inflow, outflow } = totals(entries);
  const end = result.series?.times.at(-1);
  const when = end === undefined ? "" : `, at ${units("time").text(end)}`;
  return (
    <Card
      title="Flows"
      note={`In ${rate.name}, positive into the model${when}.`}
      actions={
        <>
          <UnitSelect unit={rate} />
          <CsvButton name={`${name}-flows`} table={() => csvTable(entries, extras, rate)} />
        </>
      }
    >
      <Table
        label="Flows"
        rows={isAbridged ? abridge(entries) : entries}
        columns={columns.filter((column) => !!column)}
      />
      {isAbridged && (
        <div class="row">
          <Button onClick={() => setShowsAll(true)}>Show all {count(entries.length)}</Button>
        </div>
      )}
      <dl class="totals">
        {Object.entries({
          "Total in": rate.value(inflow),
          "Total out": rate.value(-outflow),
          Imbalance: number(-finalStage(result).flow.imbalance / rate.size, 2),
        }).map(([title, text]) => (
          <div key={title}>
            <dt>{title}</dt>
            <dd>{text}</dd>
          </div>
        ))}
      </dl>
    </Card>
  );
}
