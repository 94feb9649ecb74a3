// Asks the server what a job's mesh holds and looks like.
import { api, body } from "../../api/client";
import { getAt, type Json } from "../../api/pointer";
import type { JobSpec, Mistake, Preview } from "../../api/types";
import { useLoad } from "../../api/useLoad";
import { listAt, meshKind } from "../frame";

const PAUSE_MS = 300;

/** The most cells along each side with which a box is drawn, in 2D and in 3D. */
const MAX_CELLS_ALONG = { box: 300, cube: 60 };

export interface Previewed {
  preview?: Preview;
  errors?: Mistake[];
}

/** The parts of a job that its picture depends on. A shape is drawn here, and needs none. */
function requestFor(job: Json) {
  const kind = meshKind(job);
  if (kind === "shape") return undefined;

  const wells = listAt(job, "/wells").map((well, index) => ({
    name: getAt(well, "/name") ?? `well${index + 1}`,
    cells: getAt(well, "/cells"),
  }));
  const byCells = wells.filter(({ cells }) => cells);
  const request = { mesh: getAt(job, "/mesh"), deck: getAt(job, "/deck") };
  const cells = listAt(job, "/mesh/cells");
  const most = kind === "box" || kind === "cube" ? MAX_CELLS_ALONG[kind] : Infinity;
  if (!cells.some((count) => Number(count) > most))
    return JSON.stringify({ ...request, wells: byCells.length > 0 ? byCells : undefined });

  const coarse = cells.map((count) => Math.min(Number(count), most));
  return JSON.stringify({ mesh: { ...Object(request.mesh), cells: coarse } });
}

let latest: { request: string; answer: Promise<Previewed> } | undefined;

/** The last answer is kept, since a drop and the form both ask for it. */
export async function loadPreview(job: Json): Promise<Previewed> {
  const request = requestFor(job);
  if (!request) return {};
  if (latest?.request !== request) {
    const call = api.POST("/v1/preview", { body: {} as JobSpec, bodySerializer: () => request });
    latest = { request, answer: body(call) };
  }
  const asked = latest;
  return asked.answer.catch((error) => {
    if (latest === asked) latest = undefined;
    throw error;
  });
}

const sourceOf = (job: Json) =>
  getAt(job, "/mesh/file") ?? getAt(job, "/deck/file") ?? meshKind(job);

/** While a new picture is made the old one stays, unless it is of another mesh altogether. */
export function usePreview(job: Json) {
  const request = requestFor(job);
  const { data, error } = useLoad(
    async (signal) => {
      if (latest && latest.request !== request)
        await new Promise((resume) => setTimeout(resume, PAUSE_MS));
      signal.throwIfAborted();
      return { ...(await loadPreview(job)), request, source: sourceOf(job) };
    },
    [request],
  );
  const shown = data?.source === sourceOf(job) ? data : undefined;
  return {
    preview: shown?.preview,
    problem: shown?.errors?.[0] ?? error,
    isLoading: !!request && data?.request !== request && !error,
  };
}
