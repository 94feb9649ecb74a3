// Buttons that run a job again so that it gives a better answer.
import { Crosshair } from "lucide-preact";
import { api, body, byId } from "../api/client";
import { submit, validate } from "../api/submit";
import type { Job, JobSpec, Result } from "../api/types";
import { useLoad } from "../api/useLoad";
import { navigate } from "../app/router";
import { Button } from "../ui/actions";
import { count } from "../ui/format";
import { formulationName } from "./stages";

export const TARGET = 0.01;

/** What a job whose budget of cells was spent gets next, as a multiple of the cells that it had. */
const MORE_CELLS = 4;
const USUAL_MAX_CELLS = 200_000;

interface RerunProps {
  job: Job;
  /** Ends the button's label, and the new job's name. */
  how: string;
  changes: Partial<JobSpec>;
  note?: string;
  urgent?: boolean;
}

/** The server first checks the changed job, so that a remedy which cannot work is not offered. */
function Rerun({ job, how, changes, note, urgent }: RerunProps) {
  const { data } = useLoad(
    async (signal) => {
      const spec = await body(api.GET("/v1/jobs/{id}/spec", byId(job.id, signal)));
      const name = `${job.name.replace(`, ${how}`, "") || "Job"}, ${how}`;
      const text = JSON.stringify({ ...spec, ...changes, name });
      return { text, refusal: (await validate(text, signal)).errors?.[0]?.detail };
    },
    [job.id],
  );
  if (data?.refusal)
    return (
      <p class="hint">
        This job cannot be run {how}. {data.refusal}
      </p>
    );
  return (
    <div class="row remedy">
      <Button
        icon={Crosshair}
        kind={urgent ? "primary" : undefined}
        disabled={!data}
        onClick={() => data && submit("job", data.text).then(navigate)}
      >
        Run it {how}
      </Button>
      <small>{note}</small>
    </div>
  );
}

/** Only simplices can be refined, so whole cells give way to RT0. */
export function Refine({ job, result, urgent }: { job: Job; result: Result; urgent?: boolean }) {
  const cells = Math.max(MORE_CELLS * result.mesh.cells, USUAL_MAX_CELLS);
  const changes: Partial<JobSpec> = {
    formulation: result.formulation === "vms" ? "vms" : "rt0",
    accuracy: { target: TARGET, max_cells: cells },
  };
  const note = `A new job refines the mesh, up to ${count(cells)} cells, until the flows are good to 1 %.`;
  return <Rerun how="to 1 %" {...{ job, changes, note, urgent }} />;
}

/** For the warning `formulation_unsuited`, which two-point fluxes and VMS can get. */
export function Reformulate({ job, result }: { job: Job; result: Result }) {
  const formulation = result.formulation === "tpfa" ? "mimetic" : "rt0";
  const name = formulation === "mimetic" ? "mimetic fluxes" : formulationName(formulation);
  return <Rerun job={job} how={`with ${name}`} changes={{ formulation }} />;
}
