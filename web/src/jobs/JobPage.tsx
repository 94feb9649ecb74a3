// One job: its progress while it runs, and then its result.
import { useMemo } from "preact/hooks";
import { api, body, byId } from "../api/client";
import { type Followed, useFollow } from "../api/follow";
import type { Job, Result } from "../api/types";
import { useLoad } from "../api/useLoad";
import { link, navigate } from "../app/router";
import { dateTime, plural } from "../ui/format";
import { Badge, Card, Code, MistakeList, Notice, Page, Tabs } from "../ui/layout";
import { Await, lazy } from "../ui/states";
import { ShownResult } from "../ui/units";
import { Attempts, Log, Residuals, Steps } from "./Activity";
import { Compare } from "./Compare";
import { JobActions, jobTitle } from "./JobActions";
import { Report } from "./Report";

const Fields = lazy(async () => (await import("../fields/Fields")).Fields);

function Outcome({ job }: { job: Job }) {
  if (job.state === "queued")
    return (
      <Notice tone="info" title="Waiting in the queue">
        {job.waiting?.detail} <a href={link("cluster")}>See the cluster</a>
      </Notice>
    );
  if (job.state === "cancelled")
    return <Notice tone="info">This job was cancelled, so it has no result.</Notice>;
  if (!job.error) return null;
  const { detail, pointer = "", errors = [] } = job.error;
  const mistakes = errors.length > 1 ? errors : [{ detail, pointer }];
  return (
    <Notice tone="bad" title="This job failed">
      <MistakeList mistakes={mistakes} />
    </Notice>
  );
}

function Activity({ job, events }: Followed) {
  const latest = useMemo(
    () => events.filter(({ attempt = job.attempts }) => attempt === job.attempts),
    [events, job.attempts],
  );
  return (
    <>
      <Outcome job={job} />
      {job.state === "running" && <Steps events={latest} />}
      {job.attempts > 0 && (
        <>
          <div class="columns">
            <Residuals events={latest} running={job.state === "running"} />
            <Log job={job} events={events} />
          </div>
          <Attempts job={job} />
        </>
      )}
    </>
  );
}

function Input({ id }: { id: string }) {
  const spec = useLoad((signal) => body(api.GET("/v1/jobs/{id}/spec", byId(id, signal))), [id]);
  return (
    <Card title="The job as submitted">
      <Await value={spec}>{(data) => <Code text={JSON.stringify(data, null, 2)} />}</Await>
    </Card>
  );
}

function Solved({ job, tab }: { job: Job; tab: string }) {
  const { id } = job;
  const loaded = useLoad((signal) => body(api.GET("/v1/jobs/{id}/result", byId(id, signal))), [id]);
  const view = (result: Result) => {
    if (tab === "compare") return <Compare job={job} />;
    const viewer = <Fields id={id} name={jobTitle(job)} result={result} brief={tab !== "fields"} />;
    return tab === "fields" ? viewer : <Report job={job} result={result} viewer={viewer} />;
  };
  return (
    <ShownResult.Provider value={loaded.data}>
      <Await value={loaded}>{view}</Await>
    </ShownResult.Provider>
  );
}

function Content({ job, events, tab }: Followed & { tab: string }) {
  const solved = job.state === "succeeded";
  const tabs = solved
    ? {
        "": "Summary",
        fields: "Fields",
        compare: "Compare",
        log: "Log",
        input: "Input",
      }
    : { "": "Progress", input: "Input" };
  const current = Object.hasOwn(tabs, tab) ? tab : "";
  const address = (name: string) => link(`jobs/${job.id}${name && "/"}${name}`);
  const links = Object.entries(tabs).map(([name, label]): [string, string] => [
    address(name),
    label,
  ]);
  return (
    <>
      <Tabs label="Parts of the job" tabs={links} current={address(current)} />
      {current === "input" ? (
        <Input id={job.id} />
      ) : solved && current !== "log" ? (
        <Solved job={job} tab={current} />
      ) : (
        <Activity job={job} events={events} />
      )}
    </>
  );
}

const Note = ({ job }: { job: Job }) => (
  <>
    <Badge state={job.state} />
    <span>
      {[job.owner, dateTime(job.created), job.ranks && plural(job.ranks, "rank")]
        .filter(Boolean)
        .join(" · ")}
    </span>
    <code>{job.id}</code>
    {job.study && <a href={link(`studies/${job.study}`)}>Part of a study</a>}
  </>
);

export function JobPage({ id, tab = "" }: { id: string; tab?: string }) {
  const followed = useFollow(id);
  const job = followed.data?.job;
  return (
    <Page
      parent="jobs"
      title={job ? jobTitle(job) : "Job"}
      note={job && <Note job={job} />}
      actions={
        job && <JobActions job={job} changed={followed.reload} deleted={() => navigate("jobs")} />
      }
    >
      <Await value={followed}>{(data) => <Content {...data} tab={tab} />}</Await>
    </Page>
  );
}
