// One study: its progress, plots and table.
import { Ban, Pencil, RotateCw, Trash2 } from "lucide-preact";
import { useMemo, useRef, useState } from "preact/hooks";
import { api, body, byId } from "../api/client";
import { hasEnded, type Study } from "../api/types";
import { useLoad } from "../api/useLoad";
import { link, navigate } from "../app/router";
import { isInDoubt } from "../jobs/stages";
import { Button, confirmDeletion } from "../ui/actions";
import { Check } from "../ui/controls";
import { CsvButton } from "../ui/csv";
import { count, dateTime, plural } from "../ui/format";
import { Badge, Card, Notice, Page } from "../ui/layout";
import { Await } from "../ui/states";
import { type Column, Table } from "../ui/Table";
import { ShownResult, useUnits } from "../ui/units";
import {
  answerText,
  cellText,
  columnTitle,
  isOfSolver,
  type Table as RunTable,
  shownTable,
  valueNamer,
} from "./columns";
import { AnyPlot, DerivedPlots } from "./Plots";
import { StudyProgress, studyTitle } from "./StudiesPage";

const MAX_RUNS_NAMED = 12;
const ROWS_AT_A_TIME = 100;
/** The table of a running study is fetched again after this long for each of its runs. */
const REFRESH_MS_PER_RUN = 5;

function Actions({ study, changed }: { study: Study; changed: () => void }) {
  const target = byId(study.id);
  const remove = async () => {
    const text = `Its ${plural(study.total, "run")} and their results go with it. This cannot be undone.`;
    if (!(await confirmDeletion(`Delete “${studyTitle(study)}”?`, text))) return;
    await api.DELETE("/v1/studies/{id}", target);
    navigate("studies");
  };
  return (
    <>
      {!hasEnded(study.state) && (
        <Button
          icon={Ban}
          onClick={() => api.POST("/v1/studies/{id}/cancel", target).then(changed)}
        >
          Cancel
        </Button>
      )}
      {study.counts.failed + study.counts.cancelled > 0 && (
        <Button
          icon={RotateCw}
          onClick={() => api.POST("/v1/studies/{id}/retry", target).then(changed)}
        >
          Retry unfinished runs
        </Button>
      )}
      <Button icon={Pencil} onClick={() => navigate("studies/new", { study: study.id })}>
        Edit and run again
      </Button>
      <Button icon={Trash2} onClick={remove}>
        Delete
      </Button>
    </>
  );
}

function Runs({ study, table }: { study: Study; table: RunTable }) {
  const units = useUnits();
  const [showsSolver, setShowsSolver] = useState(false);
  const [shown, setShown] = useState(ROWS_AT_A_TIME);
  const { columns, rows } = table;
  const namer = useMemo(() => valueNamer(table), [table]);
  const column = (name: string, index: number): Column<unknown[]> => ({
    title: columnTitle(name, units).replace(/ per m$/, "\u00a0per\u00a0m"),
    kind:
      name === "error"
        ? "prose wide"
        : rows.some((row) => typeof row[index] === "number") && index
          ? "number"
          : "",
    cell: (row) => {
      const value = row[index];
      if (name === "state") return <Badge state={String(value)} />;
      if (name !== "run")
        return answerText(name, value) ?? <span title={cellText(value)}>{namer(name, value)}</span>;
      return <a href={link(`jobs/${study.runs?.[Number(value)]?.id}`)}>Run {String(value)}</a>;
    },
  });
  const isShown = (name: string, index: number) => {
    if (name.startsWith("bounds_")) return rows.some((row) => row[index]);
    if (name === "state") return study.state !== "succeeded";
    return showsSolver || !isOfSolver(name);
  };
  const exported = (cell: unknown) =>
    typeof cell === "number" || typeof cell === "string" || cell == null
      ? cell
      : JSON.stringify(cell);
  const csv = () => [
    columns.map((name) => columnTitle(name, units)),
    ...rows.map((row) => row.map(exported)),
  ];
  return (
    <Card
      title="Runs"
      note="Flows are positive into the model."
      actions={
        <>
          <Check label="Iterations and timings" on={showsSolver} onChange={setShowsSolver} />
          <CsvButton name={studyTitle(study)} table={csv} />
        </>
      }
    >
      <Table
        label="Runs"
        columns={columns.flatMap((name, i) => (isShown(name, i) ? column(name, i) : []))}
        rows={rows.slice(0, shown)}
      />
      {rows.length > shown && (
        <div class="row end">
          <small>
            {count(shown)} of {count(rows.length)}
          </small>
          <Button onClick={() => setShown(2 * shown)}>Show more</Button>
        </div>
      )}
    </Card>
  );
}

/** The table and the plots show every run's flows alike, so those in doubt are named above them. */
function RunsInDoubt({ runs = [] }: Study) {
  const doubted = [...runs.entries()].filter(([, { result }]) => result && isInDoubt(result));
  if (doubted.length === 0) return null;
  const rest = doubted.length - MAX_RUNS_NAMED;
  return (
    <Notice tone="warn" title={`The flows of ${plural(doubted.length, "run")} are in doubt`}>
      See why in{" "}
      {doubted.slice(0, MAX_RUNS_NAMED).map(([run, { id }], place) => (
        <span key={id}>
          {place > 0 && ", "}
          <a href={link(`jobs/${id}`)}>run {run}</a>
        </span>
      ))}
      {rest > 0 && ` and ${count(rest)} more`}.
    </Notice>
  );
}

function Outcome({ study }: { study: Study }) {
  const units = useUnits();
  const sizes = (["rate", "head", "pressure", "time"] as const).map((of) => units(of).size);
  const table = useMemo(
    () => shownTable(study.table ?? { columns: [], rows: [] }, units),
    [study.table, ...sizes],
  );
  return (
    <>
      <RunsInDoubt {...study} />
      {study.counts.succeeded > 0 && (
        <div class="columns">
          <AnyPlot table={table} />
          <DerivedPlots study={study} />
        </div>
      )}
      <Runs study={study} table={table} />
    </>
  );
}

/** A study is shown in the units of its first run that succeeded. */
function InUnitsOfRuns({ study }: { study: Study }) {
  const id = study.runs?.find(({ state }) => state === "succeeded")?.id;
  const result = useLoad(
    async (signal) => (id ? body(api.GET("/v1/jobs/{id}/result", byId(id, signal))) : null),
    [id],
  );
  return (
    <Await value={result}>
      {(data) => (
        <ShownResult.Provider value={data ?? undefined}>
          <Outcome study={study} />
        </ShownResult.Provider>
      )}
    </Await>
  );
}

/** Follows the counts closely, but fetches a large table only as often as that is worth it. */
function useStudy(id: string) {
  const last = useRef<{ study: Study; counts: string; time: number }>();
  const load = async (signal: AbortSignal) => {
    const get = (runs: boolean) =>
      body(api.GET("/v1/studies/{id}", { params: { path: { id }, query: { runs } }, signal }));
    if (last.current) {
      const { study, counts, time } = last.current;
      const now = await get(false);
      const recent = !hasEnded(now.state) && Date.now() - time < now.total * REFRESH_MS_PER_RUN;
      if (recent || JSON.stringify(now.counts) === counts) return { ...study, ...now };
    }
    const study = await get(true);
    last.current = { study, counts: JSON.stringify(study.counts), time: Date.now() };
    return study;
  };
  return useLoad(load, [id], ({ state }) => (hasEnded(state) ? 0 : 700));
}

export function StudyPage({ id }: { id: string }) {
  const loaded = useStudy(id);
  const { data } = loaded;
  const note = data && (
    <>
      <Badge state={data.state} />
      {[data.owner, dateTime(data.created), plural(data.total, "run")].join(" · ")}
      <a href={link("jobs", { study: id })}>See its jobs</a>
    </>
  );
  return (
    <Page
      parent="studies"
      title={data ? studyTitle(data) : "Study"}
      note={note}
      actions={data && <Actions study={data} changed={loaded.reload} />}
    >
      <Await value={loaded}>
        {(study) => (
          <>
            {study.state !== "succeeded" && <StudyProgress {...study} />}
            <InUnitsOfRuns study={study} />
          </>
        )}
      </Await>
    </Page>
  );
}
