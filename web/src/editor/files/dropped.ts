// What a user drops becomes the model: a deck, a mesh, values by cell, or a whole job.
import { api, body, byId } from "../../api/client";
import { escapeKey, getAt, type Json } from "../../api/pointer";
import type { Mistake, Upload } from "../../api/types";
import { plural } from "../../ui/format";
import { applyChanges } from "../form";
import { parseJob } from "../parseJob";
import { Batch, includesOf, namesWrittenIn } from "./batch";
import { baseName, type Dropped } from "./drops";
import { Intake, listed } from "./intake";
import { suitMesh, takeMesh } from "./meshes";
import { fileReferences, isUploadId, originalPaths } from "./references";
import { propertiesIn, takeUnnamedValues, takeValues } from "./tables";

/** What a deck leaves of a job. Any other key would override the deck's, or is about another model. */
const KEPT_BESIDE_DECK = ["solver", "resources", "flow_diagnostics"];

const JOB_KEYS = ["mesh", "deck", "job", "fluid"];

async function readJson({ path, content }: Dropped): Promise<Json> {
  const bytes = new Uint8Array(await content.arrayBuffer());
  const encoding = { 255: "utf-16le", 254: "utf-16be" }[bytes[0] ?? 0] ?? "utf-8";
  try {
    return parseJob(new TextDecoder(encoding, { fatal: true }).decode(bytes));
  } catch (error) {
    if (error instanceof TypeError) return parseJob(new TextDecoder("latin1").decode(bytes));
    throw new Error(`${baseName(path)} is not JSON. ${(error as Error).message}`);
  }
}

/** Of several cases or jobs, the base one tends to have the shortest name. */
const withSuffix = (files: Dropped[], suffix: RegExp) =>
  files.filter(({ path }) => suffix.test(path)).sort((a, b) => a.path.length - b.path.length);

/** Returns whether there is one. A folder may hold other JSON too, such as a result. */
async function takeJob(intake: Intake) {
  const files = withSuffix(intake.batch.files, /\.json$/i);
  const usual = intake.batch.find("job.json");
  for (const file of usual ? [usual, ...files] : files) {
    const document = await readJson(file).catch(async (error) => {
      const text = await file.content.text();
      const isJob = JOB_KEYS.some((key) => text.includes(`"${key}"`));
      if (isJob || file === usual || intake.batch.files.length === 1) throw error;
      return {};
    });
    const has = (key: string) => getAt(document, `/${key}`) !== undefined;
    if (!JOB_KEYS.some(has) || has("timings")) continue;

    intake.job = document;
    intake.jobFile = file;
    intake.batch.use(file);
    intake.notes.push(`${file.path} replaces the whole form.`);
    return true;
  }
  return false;
}

/** Turns the paths in a job that was written for the command line into the uploads' ids. */
async function takeNamedFiles(intake: Intake) {
  const referrers = intake.jobFile ? [intake.jobFile] : [];
  for (const [pointer, path] of fileReferences(intake.job)) {
    const file = isUploadId(path) ? undefined : intake.batch.find(path, referrers);
    if (!file) continue;
    const source = await intake.batch.source(file);
    originalPaths.set(source.file, path);
    intake.change({ [pointer]: source.file });
    if (!pointer.endsWith("/file") || pointer.includes("/includes/")) continue;

    const includes = pointer.replace(/file$/, "includes");
    for (const [name, id] of Object.entries(source.includes ?? {})) {
      const place = `${includes}/${escapeKey(name)}`;
      if (!intake.get(place))
        intake.change({ [includes]: { ...Object(intake.get(includes)), [name]: id } });
    }
    intake.notes.push(`${baseName(path)} is the file that the job names.`);
  }
}

/**
 * Files that the job's deck or grid includes, or that the server has said it lacks. Returns whether
 * the drop was for those. The rest of their folder must then not override the model.
 */
async function takeIncludes(intake: Intake, mistakes: Mistake[]) {
  const owner = intake.get("/deck") ? "/deck" : "/mesh";
  const id = String(intake.get(`${owner}/file`));
  if (!isUploadId(id)) return false;
  const root = await body(api.GET("/v1/files/{id}", byId(id)));
  const renewed = intake.batch.find(root.name);
  if (renewed && owner === "/deck") await renewDeck(intake, renewed);
  if (renewed) return owner === "/deck";

  const missed = mistakes.flatMap(
    ({ detail }) => /includes the file “(.+)”/.exec(detail)?.[1] ?? [],
  );
  const given = Object.keys(intake.get(`${owner}/includes`) ?? {});
  const names = [...includesOf(root), ...given, ...missed];
  if (await holdsOtherModel(intake, names)) return false;
  const ids = await intake.batch.include(names);
  if (ids.size === 0) return false;

  const includes = { ...Object(intake.get(`${owner}/includes`)), ...Object.fromEntries(ids) };
  intake.change({ [`${owner}/includes`]: includes });
  intake.notes.push(`${root.name} includes ${[...ids.keys()].map(baseName).join(", ")}.`);
  await suitMesh(intake);
  return true;
}

/** Whether files with these names came with another deck or grid that includes them. */
async function holdsOtherModel(intake: Intake, names: string[]) {
  const find = (name: string) => intake.batch.find(name) ?? [];
  const found = new Set(names.flatMap(find));
  for (const file of withSuffix(intake.batch.files, /\.(data|grdecl)$/i)) {
    const included = found.has(file) ? [] : (await namesWrittenIn(file)).flatMap(find);
    if (included.some((one) => found.has(one))) return true;
  }
  return false;
}

/** A deck that was edited and dropped again keeps its includes and the form's settings. */
async function renewDeck(intake: Intake, file: Dropped) {
  const source = await intake.batch.source(file);
  const includes = { ...Object(intake.get("/deck/includes")), ...source.includes };
  intake.change({
    "/deck/file": source.file,
    "/deck/includes": Object.keys(includes).length > 0 ? includes : undefined,
  });
  intake.notes.push(
    `${baseName(file.path)} replaces the deck of that name. The form's settings stay, and so do ` +
      "the included files that were not dropped again.",
  );
}

async function takeDeck(intake: Intake, file: Dropped) {
  const source = await intake.batch.source(file);
  const stem = baseName(file.path).replace(/\.[^.]*$/, "");
  const name = (!intake.get("/deck/file") && intake.get("/name")) || stem;
  const kept = KEPT_BESIDE_DECK.map((key) => [`/${key}`, intake.get(`/${key}`)]);
  intake.job = applyChanges({ name, deck: source }, Object.fromEntries(kept));
  const count = Object.keys(source.includes ?? {}).length;
  intake.notes.push(
    `${file.path}${count > 0 ? `, with ${plural(count, "included file")},` : ""} ` +
      "is the model. Its grid, rock, fluid and wells replace all that the form described.",
  );
}

/** Of the files that nothing names or includes: one deck or mesh, and any values by cell. */
async function takeLooseFiles(intake: Intake) {
  for (const file of withSuffix(intake.batch.unused, /\.data$/i))
    if ((await intake.batch.upload(file)).deck) return takeDeck(intake, file);

  const uploads = new Map<Dropped, Upload>();
  const included = new Set<Dropped | undefined>();
  for (const file of intake.batch.unused) {
    if (file.content.size === 0) continue;
    uploads.set(file, await intake.batch.upload(file));
    for (const name of await intake.batch.namesIn(file))
      included.add(intake.batch.find(name, [file]));
  }
  const roots = [...uploads].filter(([file]) => !included.has(file));
  const deck = roots.find(([, upload]) => upload.deck);
  if (deck) return takeDeck(intake, deck[0]);

  const tables = roots.filter(([, upload]) => holdsValues(upload));
  const [mesh] = roots.find(([, upload]) => isMesh(upload)) ?? [];
  const coming = tables.flatMap(([, upload]) => propertiesIn(intake, upload));
  if (mesh) await takeMesh(intake, mesh, coming);
  await takeValues(
    intake,
    tables.filter(([file]) => intake.batch.unused.includes(file)),
  );

  const [lone, upload] = (roots.length === 1 && tables[0]) || [];
  const mayBeAny = upload?.kind !== "grdecl" || intake.awaited;
  if (lone && coming.length === 0 && mayBeAny) await takeUnnamedValues(intake, lone);
  if (intake.notes.length === 0 && tables.length > 0)
    throw new Error(
      `No permeability, conductivity, porosity, thickness or storage is named in ${listed(tables.map(([file]) => file))}.`,
    );

  const [, refused] = roots[0] ?? [];
  if (intake.notes.length === 0 && refused)
    throw new Error(
      `${refused.name} is not a deck, a mesh, a table of values or a job. ${refused.problem ?? ""}`,
    );
}

/** A grid's corners may be in the files that it includes. */
const isMesh = ({ kind, geometry, extent, grid, includes = [], arrays = [] }: Upload) =>
  !!(extent ?? geometry) || (kind === "grdecl" && includes.length > 0 && (!!grid || !arrays[0]));

const holdsValues = (upload: Upload) =>
  ["csv", "npy", "grdecl"].includes(upload.kind ?? "") &&
  !isMesh(upload) &&
  !/\.json$/i.test(upload.name);

/** Uploads what is needed of the files. A study that is dropped comes back as the `job`. */
export async function takeFiles(files: Dropped[], job: Json, mistakes: Mistake[]) {
  const batch = new Batch(files);
  const intake = new Intake(job, batch);
  const hasJob = await takeJob(intake);
  await takeNamedFiles(intake);
  const wasAskedFor = hasJob || batch.unused.length < files.length;
  if (!wasAskedFor && !(await takeIncludes(intake, mistakes))) await takeLooseFiles(intake);

  for (const [name, path] of batch.standIns) intake.notes.push(`${path} stands in for ${name}.`);
  if (batch.unused.length > 0) intake.notes.push(`Not used: ${listed(batch.unused)}.`);
  return intake;
}
