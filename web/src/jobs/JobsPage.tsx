// The live list of jobs. The server filters and pages it, so its length costs the page nothing.
import { Plus, SearchX } from "lucide-preact";
import { api, body } from "../api/client";
import { hasEnded, type Job, STATES, type Study } from "../api/types";
import { useLoad } from "../api/useLoad";
import { link, setQuery, useRoute } from "../app/router";
import { Gallery } from "../examples/Gallery";
import { StudyProgress, studyTitle } from "../studies/StudiesPage";
import { SearchBox } from "../ui/controls";
import {
  ago,
  capitalise,
  count,
  dateTime,
  duration,
  percent,
  plural,
  secondsBetween,
} from "../ui/format";
import { Badge, Meter, Page, Tabs } from "../ui/layout";
import { Await, Empty } from "../ui/states";
import { type Column, Pager, Table } from "../ui/Table";
import { JobActions, jobTitle } from "./JobActions";
import { describeProgress, formulationName, STAGES, stagesBefore } from "./stages";

function Progress({ job }: { job: Job }) {
  if (job.state === "running") {
    const share = (stagesBefore(job.progress?.stage) + 1) / (Object.keys(STAGES).length + 1);
    return (
      <>
        <small>{describeProgress(job.progress)}</small>
        <Meter label="Stages done" parts={{ running: share }} />
      </>
    );
  }
  const { formulation = "", cells, warnings } = job.summary ?? {};
  const caveat = warnings ? `, ${plural(warnings, "warning")}` : "";
  const solved = job.summary && `${formulationName(formulation)}, ${count(cells)} cells${caveat}`;
  const text = job.waiting?.detail ?? job.error?.detail ?? solved ?? "";
  return (
    <small class="clip" title={text}>
      {text}
    </small>
  );
}

/** A job; or a study, with the last of its runs. */
interface Entry {
  job: Job;
  study?: Study;
}

function Name({ job, study }: Entry) {
  if (!study) return <a href={link(`jobs/${job.id}`)}>{jobTitle(job)}</a>;
  return (
    <>
      <a href={link(`studies/${study.id}`)}>{studyTitle(study)}</a>{" "}
      <a class="runs" href={link("jobs", { study: study.id })}>
        {plural(study.total, "run")}
      </a>
    </>
  );
}

function timeTaken({ job, study }: Entry) {
  const [start, end] = study ? [study.created, study.finished] : [job.started, job.finished];
  return duration(start && study?.state !== "queued" ? secondsBetween(start, end) : null);
}

function columns(reload: () => void): Column<Entry>[] {
  return [
    { title: "Name", kind: "name", cell: Name },
    { title: "State", cell: ({ job, study }) => <Badge state={(study ?? job).state} /> },
    {
      title: "Progress",
      kind: "minor",
      cell: ({ job, study }) => (study ? <StudyProgress {...study} /> : <Progress job={job} />),
    },
    { title: "Owner", kind: "minor", cell: ({ job }) => job.owner },
    {
      title: "Violations",
      kind: "number minor",
      cell: ({ job, study }) => percent(study ? null : job.summary?.violations_percent),
    },
    { title: "Time", kind: "number minor", cell: timeTaken },
    {
      title: "Submitted",
      kind: "number minor",
      cell: ({ job }) => <small title={dateTime(job.created)}>{ago(job.created)}</small>,
    },
    {
      title: "Actions",
      kind: "actions",
      cell: ({ job, study }) =>
        !study && <JobActions job={job} compact changed={reload} deleted={reload} />,
    },
  ];
}

function Filters() {
  const { query } = useRoute();
  const withState = (state?: string) => link("jobs", { ...query, state, cursor: undefined });
  const tabs = STATES.map((state): [string, string] => [withState(state), capitalise(state)]);
  return (
    <div class="heading">
      <Tabs label="State" tabs={[[withState(), "All"], ...tabs]} current={withState(query.state)} />
      <div class="searches">
        {" "}
        <SearchBox
          label="Search by name or id"
          value={query.q}
          onChange={(q) => setQuery({ q, cursor: undefined })}
        />
        <SearchBox
          label="Owner"
          value={query.owner}
          onChange={(owner) => setQuery({ owner, cursor: undefined })}
        />
      </div>
    </div>
  );
}

const Welcome = () => (
  <>
    <div class="welcome">
      <h2>No jobs yet. Start with an example.</h2>
      <p class="muted">
        Ordinary methods give impossible pressures in strongly anisotropic rock. Porebound solves
        each job without and with bounds on the pressure, and shows what the bounds changed.
      </p>
    </div>
    <Gallery kind="job" />
  </>
);

export function JobsPage() {
  const { query } = useRoute();
  const { q, owner, study, cursor } = query;
  const state = STATES.find((name) => name === query.state);
  const filter = { q, owner, study, cursor, state };
  const filtered = Object.values(filter).some(Boolean);
  // A search or a state picks out single runs, so then they are not folded into their studies.
  const fold = !q && !study && !state;
  const page = useLoad(
    (signal) => body(api.GET("/v1/jobs", { params: { query: { ...filter, fold } }, signal })),
    Object.values(filter),
    ({ jobs, studies = {} }) =>
      [...jobs, ...Object.values(studies)].every(({ state }) => hasEnded(state)) ? 3000 : 1000,
  );
  const firstVisit = !filtered && page.data?.jobs.length === 0;
  const create = (
    <a class="button primary" href={link("jobs/new")}>
      <Plus size={16} aria-hidden /> New job
    </a>
  );
  return (
    <Page title="Jobs" actions={create}>
      {firstVisit ? <Welcome /> : <Filters />}
      {study && (
        <p class="muted">
          These are the runs of <a href={link(`studies/${study}`)}>one study</a>.{" "}
          <a href={link("jobs")}>Show all jobs</a>
        </p>
      )}
      <Await value={page}>
        {({ jobs, studies, next }) =>
          jobs.length > 0 ? (
            <>
              <Table
                label="Jobs"
                columns={columns(page.reload)}
                rows={jobs.map((job) => ({ job, study: studies?.[job.study ?? ""] }))}
                rowKey={({ job }) => job.id}
              />
              <Pager next={next} />
            </>
          ) : (
            filtered && (
              <Empty icon={SearchX} title="No job matches">
                <a href={link("jobs")}>Clear the filters</a>
              </Empty>
            )
          )
        }
      </Await>
    </Page>
  );
}
