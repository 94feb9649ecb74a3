// What to do with the files that a user drops: a mesh and its includes, a table, or a whole job.
import { uploadFile } from "../api/client";
import { getAt, isObject, type Json } from "../api/pointer";
import type { Upload } from "../api/types";
import type { Changes } from "./form";
import { parseJob } from "./parseJob";

const baseName = (path: string) => path.replace(/.*[/\\]/, "").toLowerCase();

const findFile = (files: Upload[], path: string) =>
  files.find(({ name }) => baseName(name) === baseName(path));

/** The ids of the files that any of these includes, by the names written there. */
function includesAmong(files: Upload[], wanted: string[]) {
  const names = [...wanted, ...files.flatMap(({ includes = [] }) => includes)];
  return Object.fromEntries(
    names.flatMap((name) => {
      const file = findFile(files, name);
      return file ? [[name, file.id]] : [];
    }),
  ) as Record<string, string>;
}

/** Turns the paths in a job that was written for the command line into the uploads' ids. */
function adoptJob(job: Json, files: Upload[], includes: Record<string, string>) {
  return JSON.parse(JSON.stringify(job), (key, value) => {
    if (typeof value === "string" && key !== "name") return findFile(files, value)?.id ?? value;
    const hasIncludes = files.some((file) => file.id === value?.file && file.includes?.length);
    return hasIncludes ? { includes, ...value } : value;
  }) as Json;
}

async function readJob(file: File): Promise<Json> {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = { 255: "utf-16le", 254: "utf-16be" }[bytes[0] ?? 0] ?? "utf-8";
  try {
    return parseJob(new TextDecoder(encoding, { fatal: true }).decode(bytes));
  } catch (error) {
    if (error instanceof TypeError) return parseJob(new TextDecoder("latin1").decode(bytes));
    throw new Error(`${file.name} is not JSON. ${(error as Error).message}`);
  }
}

function changesFor(file: Upload, job: Json, includes: Record<string, string>): Changes {
  const { id, kind, name, problem } = file;
  const source = { file: id, ...(!!file.includes?.length && { includes }) };
  for (const place of ["/mesh", "/permeability"]) {
    // A job that names this file keeps its other settings, such as the unit.
    const old = getAt(job, place);
    if (isObject(old) && baseName(String(old.file)) === baseName(name))
      return { [place]: { ...old, ...source } };
  }
  const holdsValues = kind === "csv" || kind === "npy" || (kind === "grdecl" && problem);
  if (holdsValues) return { "/permeability": source };
  if (kind === "grdecl") return { "/mesh": source, "/permeability": undefined };
  if (kind === "unknown") throw new Error(`${name} is not a Gmsh, VTK, GRDECL, CSV or NPY file.`);

  return { "/mesh": source };
}

/** Uploads the files, and returns how the job changes. `mesh` is the file that it has now. */
export async function takeFiles(dropped: File[], job: Json, mesh?: Upload): Promise<Changes> {
  const jobFile = dropped.find(({ name }) => /\.json$/i.test(name));
  const others = dropped.filter((file) => file !== jobFile);
  const files = await Promise.all(
    others.map(async (file) => ({ ...(await uploadFile(file.name, file)), name: file.name })),
  );
  const includes = includesAmong(files, mesh?.includes ?? []);
  if (jobFile) return { "": adoptJob(await readJob(jobFile), files, includes) };
  const known = getAt(job, "/mesh/includes");
  const roots = files.filter(({ id }) => !Object.values(includes).includes(id));
  if (roots.length === 0)
    return { "/mesh/includes": { ...(isObject(known) && known), ...includes } };
  roots.sort((a, b) => Number(!a.dimension) - Number(!b.dimension));
  return Object.assign({}, ...roots.map((file) => changesFor(file, job, includes)));
}
