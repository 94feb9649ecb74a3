// The result of a job: any doubt about it, then the answer, then what lies behind that.
import { Download } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { api, body, byId, fetchArtifact } from "../api/client";
import type { Job, Result } from "../api/types";
import { useLoad } from "../api/useLoad";
import { Button, saveFile } from "../ui/actions";
import { bytes, capitalise, count, duration, plural } from "../ui/format";
import { Card, Facts, Meter } from "../ui/layout";
import { Await } from "../ui/states";
import { Table } from "../ui/Table";
import { useUnits } from "../ui/units";
import { Accuracy } from "./Accuracy";
import { Errors, Iterations, Probes } from "./Figures";
import { Flows } from "./Flows";
import { jobTitle } from "./JobActions";
import { OverTime } from "./OverTime";
import { boundsActed, finalStage, formulationName, STAGES } from "./stages";
import { FlowCapacity, TravelTimes, WellPairs } from "./Tracing";
import { Correction, Doubts, describeBounds, OtherWarnings } from "./Verdict";

const PURPOSES: Record<string, string> = {
  "solution.vtu": "the fields, for ParaView or meshio",
  "result.json": "every figure on this page, in SI units",
  "mesh.msh": "the generated mesh, for Gmsh",
  "pathlines.vtu": "the particles' paths, for ParaView",
  "series.csv": "every figure at every time, in SI units",
  "series.pvd": "the list of the fields in time, for ParaView",
};

function Timings({ timings }: Result) {
  const { output, ...solving } = STAGES;
  const rows = Object.entries({ ...solving, tracing: "Tracing", output }).flatMap(([key, name]) => {
    const seconds = timings[key as keyof typeof timings];
    return seconds === undefined ? [] : { name, seconds };
  });
  return (
    <Card title="Timings" note={`${duration(timings.total)} in all.`}>
      <Table
        label="Timings"
        rows={rows}
        columns={[
          { title: "Stage", cell: ({ name }) => name },
          {
            title: "Share",
            kind: "wide",
            cell: ({ seconds }) => {
              const running = seconds / timings.total;
              return <Meter label={`${Math.round(100 * running)} %`} parts={{ running }} />;
            },
          },
          { title: "Time", kind: "number", cell: ({ seconds }) => duration(seconds) },
        ]}
      />
    </Card>
  );
}

function Downloads({ id }: Job) {
  const list = useLoad(
    (signal) => body(api.GET("/v1/jobs/{id}/artifacts", byId(id, signal))),
    [id],
  );
  const download = async (name: string) =>
    saveFile(name, await (await fetchArtifact(id, name)).blob());
  const rows = (files: { name: string; size: number }[]) =>
    files.map(({ name, size }) => (
      <div key={name} class="row">
        <Button icon={Download} onClick={() => download(name)}>
          {name}
        </Button>
        <small>{[bytes(size), PURPOSES[name]].filter(Boolean).join(" · ")}</small>
      </div>
    ));
  const isOutput = ({ name }: { name: string }) => /^series-\d+\.vtu$/.test(name);
  return (
    <Card title="Downloads">
      <Await value={list}>
        {({ artifacts }) => (
          <>
            {rows(artifacts.filter((file) => !isOutput(file)))}
            {artifacts.some(isOutput) && (
              <details class="fold">
                <summary>The fields at each time</summary>
                <div class="stack">{rows(artifacts.filter(isOutput))}</div>
              </details>
            )}
          </>
        )}
      </Await>
    </Card>
  );
}

function Details(result: Result) {
  const { formulation, mesh, dofs, ranks, bounds, bounded, peak_memory, versions } = result;
  const units = useUnits();
  const pressure = units("pressure");
  const { min, max, mean } = finalStage(result).pressure;
  const range = bounded ? ` Every pressure is ${describeBounds(bounds, pressure)}.` : "";
  return (
    <Card title="Details">
      <Facts
        facts={{
          Formulation: formulationName(formulation),
          Mesh: `${mesh.dimension}D, ${count(mesh.cells)} cells, ${count(mesh.nodes)} nodes`,
          Unknowns: `${count(dofs.total)}, on ${plural(ranks, "rank")}`,
          "Pore volume": mesh.pore_volume && units("volume").text(mesh.pore_volume),
          Pressure: `${pressure.value(min)} to ${pressure.text(max)}, mean ${pressure.value(mean)}`,
          Bounds: capitalise(bounds.reason) + range,
          "Time steps": result.series && count(result.series.steps),
          "Peak memory": bytes(peak_memory),
          Versions: `Porebound ${versions.porebound}, PETSc ${versions.petsc}, HYPRE ${versions.hypre}`,
          MPI: versions.mpi,
        }}
      />
    </Card>
  );
}

export function Report(props: { job: Job; result: Result; viewer: ComponentChildren }) {
  const { job, result, viewer } = props;
  const { series, flow_diagnostics: diagnostics } = result;
  const name = jobTitle(job);
  const hasTwoPictures = boundsActed(result) && !!result.unconstrained;
  return (
    <>
      <Doubts job={job} result={result} />
      {series && <OverTime name={name} series={series} />}
      <div class={hasTwoPictures ? "stack" : "columns"}>
        <Flows result={result} name={name} />
        {hasTwoPictures && <Correction {...result} />}
        {viewer}
      </div>
      {!hasTwoPictures && <Correction {...result} />}
      <OtherWarnings {...result} />
      <div class="columns">
        {diagnostics && <WellPairs {...{ id: job.id, name, diagnostics }} />}
        {diagnostics && <FlowCapacity {...{ id: job.id, name, diagnostics }} />}
        <TravelTimes {...result} />
        <Probes result={result} name={name} />
        <Accuracy job={job} result={result} />
        <Errors {...result} />
        <Downloads {...job} />
      </div>
      <details class="fold">
        <summary>Iterations, timings and details</summary>
        <div class="columns">
          <Iterations {...result} />
          <Timings {...result} />
          <Details {...result} />
        </div>
      </details>
    </>
  );
}
