// A new job or study. Its address says what it starts from; with nothing, the gallery is shown.
import { FilePlus } from "lucide-preact";
import { api, body, byId } from "../api/client";
import type { Json } from "../api/pointer";
import { type Kind, SECTION } from "../api/submit";
import { useLoad } from "../api/useLoad";
import { link, navigate, useRoute } from "../app/router";
import { adoptExample, listExamples } from "../examples/examples";
import { Gallery } from "../examples/Gallery";
import { Page } from "../ui/layout";
import { Await } from "../ui/states";
import { Editor } from "./Editor";
import { handOver, useDrops } from "./files/drops";
import { BLANK_JOB } from "./sections/templates";
import { studyOf } from "./studyForm";

type Origin = Partial<Record<"example" | "job" | "study" | "blank", string>>;

async function startingPoint(kind: Kind, { example, job, study }: Origin): Promise<Json> {
  if (study) return (await body(api.GET("/v1/studies/{id}/spec", byId(study)))) as Json;
  if (example) {
    const found = (await listExamples()).find(({ path }) => path === example);
    if (!found) throw new Error(`There is no example called ${example}.`);
    return adoptExample(found);
  }
  const base = job ? ((await body(api.GET("/v1/jobs/{id}/spec", byId(job)))) as Json) : BLANK_JOB;
  return kind === "study" ? studyOf(base) : base;
}

function Start({ kind, origin }: { kind: Kind; origin: Origin }) {
  const start = useLoad(() => startingPoint(kind, origin), []);
  return <Await value={start}>{(data) => <Editor kind={kind} start={data} />}</Await>;
}

function OwnModel({ path }: { path: string }) {
  const isOver = useDrops((files) => {
    handOver(files);
    navigate(path, { blank: "1" });
  });
  return (
    <a class={`drop ${isOver ? "over" : ""}`} href={link(path, { blank: "1" })}>
      <FilePlus size={22} aria-hidden />
      <span>
        <strong>Start with your own model</strong>
        <small>Drop a deck, a reservoir grid or a mesh here, or describe a box or a shape.</small>
      </span>
    </a>
  );
}

export function NewPage({ kind }: { kind: Kind }) {
  const { query } = useRoute();
  const here = `${SECTION[kind]}/new`;
  const chosen = Object.keys(query).length > 0;
  return (
    <Page
      parent={SECTION[kind]}
      title={`New ${kind}`}
      actions={chosen && <a href={link(here)}>Start from an example</a>}
    >
      {chosen ? (
        <Start key={link(here, query)} kind={kind} origin={query} />
      ) : (
        <>
          <OwnModel path={here} />
          <h2>Or start from an example</h2>
          <Gallery kind={kind} />
        </>
      )}
    </Page>
  );
}
