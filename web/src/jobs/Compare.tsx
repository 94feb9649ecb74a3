// Two jobs side by side: their flows and probes, their series, their inputs and their fields.
import { GitCompareArrows } from "lucide-preact";
import { useState } from "preact/hooks";
import { api, body, byId } from "../api/client";
import { escapeKey, isObject, type Json } from "../api/pointer";
import { settingName } from "../api/settings";
import type { Job, Result } from "../api/types";
import { useLoad } from "../api/useLoad";
import { link, setQuery, useRoute } from "../app/router";
import { cellText } from "../studies/columns";
import { SearchBox, Select } from "../ui/controls";
import { CsvButton } from "../ui/csv";
import { DASH, dateTime, number } from "../ui/format";
import { Card, Notice } from "../ui/layout";
import { Await, Empty, lazy } from "../ui/states";
import { Table } from "../ui/Table";
import { figure, type Quantity, useUnits } from "../ui/units";
import { budgetOf, entryTitle } from "./budget";
import { jobTitle } from "./JobActions";
import { OverTime } from "./OverTime";
import { finalStage, hasWarning, isInDoubt } from "./stages";

const ComparedFields = lazy(async () => (await import("../fields/ComparedFields")).ComparedFields);

const MAX_SETTINGS = 40;
const ROUND_OFF = 1e-10;
const SIDES = ["This job", "The other"] as const;

interface Side {
  id: string;
  title: string;
  result: Result;
  spec: Json;
}

type Sides = { sides: [Side, Side] };

async function loadSide(id: string, signal: AbortSignal): Promise<Side> {
  const [job, result, spec] = await Promise.all([
    body(api.GET("/v1/jobs/{id}", byId(id, signal))),
    body(api.GET("/v1/jobs/{id}/result", byId(id, signal))),
    body(api.GET("/v1/jobs/{id}/spec", byId(id, signal))),
  ]);
  return { id, title: jobTitle(job), result, spec: spec as Json };
}

/** A result's figures, by their titles. */
function figuresOf(result: Result) {
  const figures = new Map<string, { quantity: Quantity; value: number }>();
  const addLevel = (title: string, { head, pressure }: { head?: number; pressure?: number }) => {
    if (head !== undefined) figures.set(`${title}, head`, { quantity: "head", value: head });
    else if (pressure !== undefined)
      figures.set(`${title}, pressure`, { quantity: "pressure", value: pressure });
  };
  const entries = budgetOf(result);
  const { probes = {}, pressure } = finalStage(result);
  for (const entry of entries)
    figures.set(entryTitle(entry), { quantity: "rate", value: entry.flow });
  for (const entry of entries) addLevel(entryTitle(entry), entry);
  for (const [name, probe] of Object.entries(probes)) addLevel(`Probe ${name}`, probe);
  const usesHeads = [...figures.values()].some(({ quantity }) => quantity === "head");
  if (!usesHeads) figures.set("Mean pressure", { quantity: "pressure", value: pressure.mean });
  const lorenz = result.flow_diagnostics?.lorenz;
  if (lorenz != null) figures.set("Lorenz coefficient", { quantity: "none", value: lorenz });
  return figures;
}

function Figures({ sides }: Sides) {
  const units = useUnits();
  const [ours, theirs] = [figuresOf(sides[0].result), figuresOf(sides[1].result)];
  const isLevel = (quantity: Quantity) => Number(quantity !== "rate");
  const all = [...new Map([...ours, ...theirs])];
  all.sort(([, a], [, b]) => isLevel(a.quantity) - isLevel(b.quantity));
  const rows = all.map(([title, { quantity }]) => {
    const { name, size } = units(quantity);
    const [a = Number.NaN, b = Number.NaN] = [ours.get(title)?.value, theirs.get(title)?.value];
    const change = Math.abs(b - a) < ROUND_OFF * Math.abs(a) ? 0 : b - a;
    // A head's datum is arbitrary, so a share of it means nothing.
    const share = quantity === "head" ? Number.NaN : change / a;
    const values = [a / size, b / size, change / size, 100 * share];
    return { title, unit: name, quantity, values };
  });
  const titles = [...SIDES, "Difference", "Change, %"];
  const table = () => [
    ["Figure", "Unit", sides[0].title, sides[1].title, ...titles.slice(2)],
    ...rows.map(({ title, unit, values }) => [title, unit, ...values]),
  ];
  return (
    <Card
      title="Figures"
      note="Flows are positive into the model. The difference is the other job's, less this one's."
      actions={<CsvButton name="comparison" table={table} />}
    >
      <Table
        label="Figures"
        rows={rows}
        columns={[
          {
            title: "Figure",
            kind: "prose",
            cell: ({ title, unit }) => (
              <>
                {title} <small>{unit}</small>
              </>
            ),
          },
          ...titles.map((title, index) => ({
            title,
            kind: index >= 2 ? "number minor" : "number",
            cell: ({ values, quantity }: (typeof rows)[0]) =>
              index < 2 ? figure(quantity, values[index]) : number(values[index], 3),
          })),
        ]}
      />
    </Card>
  );
}

interface Change {
  pointer: string;
  values: (Json | undefined)[];
}

/** The smallest settings that differ. A list of plain values counts as one. */
function changesBetween(a: Json | undefined, b: Json | undefined, pointer = ""): Change[] {
  if (JSON.stringify(a) === JSON.stringify(b)) return [];
  const members = (value?: Json) =>
    isObject(value) || (Array.isArray(value) && value.some(isObject))
      ? new Map(Object.entries(value))
      : undefined;
  const [ours, theirs] = [members(a), members(b)];
  if (!ours || !theirs) return [{ pointer, values: [a, b] }];
  return [...new Set([...ours.keys(), ...theirs.keys()])].flatMap((key) =>
    changesBetween(ours.get(key), theirs.get(key), `${pointer}/${escapeKey(key)}`),
  );
}

function Settings({ sides: [ours, theirs] }: Sides) {
  const changes = changesBetween(ours.spec, theirs.spec).filter(
    ({ pointer }) => pointer !== "/name" && pointer !== "/description",
  );
  const isCut = changes.length > MAX_SETTINGS;
  return (
    <Card
      title="What differs"
      note={isCut && `The first ${MAX_SETTINGS} of ${changes.length} settings.`}
    >
      {changes.length === 0 ? (
        <p class="muted">The two jobs have the same settings.</p>
      ) : (
        <Table
          label="What differs"
          rows={changes.slice(0, MAX_SETTINGS)}
          columns={[
            {
              title: "Setting",
              kind: "prose",
              cell: ({ pointer }) => settingName(pointer, ours.spec),
            },
            ...SIDES.map((title, side) => ({
              title,
              kind: "prose",
              cell: ({ values }: Change) => cellText(values[side]).replace(/(?<=.{200}).+/s, "…"),
            })),
          ]}
        />
      )}
    </Card>
  );
}

function Comparison({ sides }: Sides) {
  const [ours, theirs] = sides;
  const doubted = sides.filter(({ result }) => isInDoubt(result));
  const isPerMetre = sides.map(({ result: { mesh } }) => mesh.per_metre ?? mesh.dimension === 2);
  const { series } = ours.result;
  return (
    <>
      {doubted.map(({ id, title, result }) => {
        const isSpoiled = hasWarning(result, "bounds_change_mass");
        return (
          <Notice key={id} tone={isSpoiled ? "bad" : "warn"}>
            The flows of <a href={link(`jobs/${id}`)}>{title}</a>{" "}
            {isSpoiled ? "cannot be trusted." : "are in doubt. Its summary says why."}
          </Notice>
        );
      })}
      {isPerMetre[0] !== isPerMetre[1] && (
        <Notice tone="warn">Only one of these jobs has its flows per metre of thickness.</Notice>
      )}
      <Figures sides={sides} />
      <Settings sides={sides} />
      {series && theirs.result.series && (
        <OverTime name={ours.title} series={series} other={theirs.result.series} />
      )}
      {ours.result.mesh.cells === theirs.result.mesh.cells && (
        <section class="card" aria-label="Fields">
          <ComparedFields jobs={sides} />
        </section>
      )}
    </>
  );
}

function Loader({ ids: [first, second] }: { ids: [string, string] }) {
  const sides = useLoad(
    (signal) => Promise.all([loadSide(first, signal), loadSide(second, signal)]),
    [first, second],
  );
  return <Await value={sides}>{(data) => <Comparison sides={data} />}</Await>;
}

export function Compare({ job }: { job: Job }) {
  const other = useRoute().query.with ?? "";
  const [search, setSearch] = useState("");
  const { data } = useLoad(
    (signal) => {
      const query = { state: "succeeded", q: search || undefined } as const;
      return body(api.GET("/v1/jobs", { params: { query }, signal }));
    },
    [search],
  );
  const options = (data?.jobs ?? [])
    .filter(({ id }) => id !== job.id)
    .map((found): [string, string] => [
      found.id,
      `${jobTitle(found)} · ${dateTime(found.created)}`,
    ]);
  if (!options.some(([id]) => id === other))
    options.unshift([other, other ? `Job ${other.slice(0, 8)}` : DASH]);
  return (
    <>
      <div class="toolbar">
        <Select
          label="The other job"
          value={other}
          options={options}
          onChange={(id) => setQuery({ with: id })}
        />
        <SearchBox label="Find an older job" value={search} onChange={setSearch} />
        {other && <a href={link(`jobs/${other}`)}>Open it</a>}
      </div>
      {other ? (
        <Loader key={other} ids={[job.id, other]} />
      ) : (
        <Empty icon={GitCompareArrows} title="Choose a job to compare with this one" />
      )}
    </>
  );
}
