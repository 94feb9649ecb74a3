// What the solver is doing, or did: its stages, residuals, log and attempts.
import { ChartLine, Download } from "lucide-preact";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { api, body, byId } from "../api/client";
import type { Followed } from "../api/follow";
import type { Job, JobEvent } from "../api/types";
import { useLoad } from "../api/useLoad";
import { Button, saveFile } from "../ui/actions";
import { count, dateTime, duration, secondsBetween } from "../ui/format";
import { Badge, Card } from "../ui/layout";
import { Plot, type Series } from "../ui/Plot";
import { Empty, Loading } from "../ui/states";
import { Table } from "../ui/Table";
import { STAGES, stageName, stagesBefore } from "./stages";

const MAX_LINES = 2000;

export function Steps({ events }: { events: JobEvent[] }) {
  const stage = events.findLast((event) => event.stage)?.stage ?? "mesh";
  const now = stagesBefore(stage);
  return (
    <ol class="steps" aria-label="Stages">
      {Object.values(STAGES).map((name, index) => (
        <li key={name} class={index < now ? "done" : ""} aria-current={index === now && "step"}>
          {index === now ? stageName(stage) : name}
        </li>
      ))}
    </ol>
  );
}

function residualSeries(events: JobEvent[]): Series[] {
  const steps = events.filter(({ event }) => event === "iteration");
  return [...new Set(steps.map(({ stage }) => stage))].map((stage) => ({
    label: stageName(stage),
    points: steps.flatMap((step, index) =>
      step.stage === stage && step.residual ? [[index, step.residual]] : [],
    ),
  }));
}

export function Residuals({ events, running }: { events: JobEvent[]; running: boolean }) {
  const series = useMemo(() => residualSeries(events), [events]);
  return (
    <Card title="Residual">
      {series.length > 0 ? (
        <Plot
          series={series}
          x={{ label: "Step", whole: true }}
          y={{ label: "Residual", log: true }}
        />
      ) : running ? (
        <Loading text="Waiting for the first Newton step…" />
      ) : (
        <Empty icon={ChartLine} title="No Newton step was taken" />
      )}
    </Card>
  );
}

function logLine({ event, stage, iteration, residual, active, message }: JobEvent) {
  if (event === "log") return message;
  if (event === "stage") return `» ${stageName(stage)}`;
  const held = active ? `  ${count(active)} at a bound` : "";
  return `  step ${String(iteration).padStart(3)}  residual ${residual?.toExponential(2)}${held}`;
}

export function Log({ job, events }: Followed) {
  const pane = useRef<HTMLPreElement>(null);
  const { scrollTop = 0, scrollHeight = 0, clientHeight = 0 } = pane.current ?? {};
  const wasAtEnd = scrollHeight - scrollTop - clientHeight < 24;
  useLayoutEffect(() => {
    if (wasAtEnd) pane.current?.scrollTo(0, pane.current.scrollHeight);
  }, [events.length]);
  const download = async () => {
    const log = await body(api.GET("/v1/jobs/{id}/log", { ...byId(job.id), parseAs: "blob" }));
    saveFile(`${job.id}.log`, log ?? new Blob());
  };
  return (
    <Card
      title="Log"
      note={events.length > MAX_LINES && `The last ${count(MAX_LINES)} lines.`}
      actions={<Button icon={Download} label="Download the log" onClick={download} />}
    >
      <pre ref={pane} class="code log" tabIndex={0}>
        {events.slice(-MAX_LINES).map(logLine).join("\n") || "Nothing yet."}
      </pre>
    </Card>
  );
}

export function Attempts({ job }: { job: Job }) {
  const { data } = useLoad(
    (signal) => body(api.GET("/v1/jobs/{id}/attempts", byId(job.id, signal))),
    [job.state, job.attempts],
  );
  if (!data) return null;
  return (
    <Card title="Attempts">
      <Table
        label="Attempts"
        rows={data.attempts}
        columns={[
          { title: "Attempt", cell: (row) => row.attempt },
          { title: "Outcome", cell: (row) => <Badge state={row.outcome} /> },
          { title: "Pool", cell: (row) => row.worker_name },
          { title: "Ranks", kind: "number", cell: (row) => row.ranks },
          { title: "Started", kind: "number", cell: (row) => dateTime(row.started) },
          {
            title: "Time",
            kind: "number",
            cell: (row) =>
              duration(row.finished ? secondsBetween(row.started, row.finished) : null),
          },
          { title: "Detail", kind: "prose", cell: (row) => row.detail },
        ]}
      />
    </Card>
  );
}
