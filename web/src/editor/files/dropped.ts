// What a user drops becomes the model: a deck, a mesh, values by cell, or a whole job.
import { api, body, byId } from "../../api/client";
import { escapeKey, getAt, type Json } from "../../api/pointer";
import type { Mistake, Upload } from "../../api/types";
import { plural } from "../../ui/format";
import { applyChanges, type Changes } from "../form";
import { changeTerms } from "../jobForm";
import { parseJob } from "../parseJob";
import { loadPreview } from "../preview/loadPreview";
import { refit, sidesByPosition } from "../refit";
import { Subject } from "../sections/subject";
import { FLUID, PERMEABILITY } from "../sections/templates";
import { showValue } from "../values";
import { Batch, includesOf } from "./batch";
import { baseName, type Dropped } from "./drops";
import { fileReferences, isUploadId, originalPaths } from "./references";

const MOST_NAMES = 6;

/** The names of columns, arrays and keywords that show which property a file holds. */
const SIGNS: Record<string, RegExp> = {
  conductivity:
    /^(ks|ksat|cond|conductivity|hydraulic.?conductivity)(\b|_)|^[hv]?k[xyzhv]*\W+(c?m|ft)\/(s|d|day)\b/i,
  permeability: /^(k|k[xyzhv]{1,2}|k\d\d|[hv]k|perm[xyz]?|permeability)(\b|_)/i,
  porosity: /^(porosity|poro|por|phie?)(\b|_)/i,
  thickness: /^(thickness|thick)(\b|_)/i,
  specific_storage: /^(specific.?storage|ss)(\b|_)/i,
};

/** The job after a drop, and what the page should say was taken. */
export interface Taken {
  job: Json;
  notes: string[];
}

const words = (key: string) => key.replace("_", " ");

function listed(files: Dropped[]) {
  const names = files.slice(0, MOST_NAMES).map(({ path }) => baseName(path));
  return (
    names.join(", ") + (files.length > MOST_NAMES ? ` and ${files.length - MOST_NAMES} more` : "")
  );
}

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

/** Any key of the job would override the deck's, so those that describe the model go. */
function becomeDeck(deck: Json): Changes {
  const replaced = `mesh formulation fluid permeability conductivity porosity thickness gravity
    boundaries sources wells probes particles mean_pressure mean_head`;
  const removals = replaced.split(/\s+/).map((key) => [`/${key}`, undefined]);
  return { ...Object.fromEntries(removals), "/deck": deck };
}

class Intake implements Taken {
  readonly notes: string[] = [];

  constructor(
    public job: Json,
    private readonly batch: Batch,
  ) {}

  private readonly get = (pointer: string) => getAt(this.job, pointer);

  private change(changes: Changes) {
    this.job = applyChanges(this.job, changes);
  }

  /** Returns whether there is one. A folder may hold other JSON too, such as a result. */
  async takeJob() {
    for (const file of this.batch.files.filter(({ path }) => /\.json$/i.test(path))) {
      const document = await readJson(file);
      const has = (key: string) => getAt(document, `/${key}`) !== undefined;
      if (!["mesh", "deck", "job", "fluid"].some(has) || has("timings")) continue;

      this.job = document;
      this.batch.use(file);
      this.notes.push(`${baseName(file.path)} replaces the whole form.`);
      return true;
    }
    return false;
  }

  /** Turns the paths in a job that was written for the command line into the uploads' ids. */
  async takeNamedFiles() {
    for (const [pointer, path] of fileReferences(this.job)) {
      const file = isUploadId(path) ? undefined : this.batch.find(path);
      if (!file) continue;
      const source = await this.batch.source(file);
      originalPaths.set(source.file, path);
      this.change({ [pointer]: source.file });
      if (!pointer.endsWith("/file") || pointer.includes("/includes/")) continue;

      const includes = pointer.replace(/file$/, "includes");
      for (const [name, id] of Object.entries(source.includes ?? {})) {
        const place = `${includes}/${escapeKey(name)}`;
        if (!this.get(place))
          this.change({ [includes]: { ...Object(this.get(includes)), [name]: id } });
      }
      this.notes.push(`${baseName(path)} is the file that the job names.`);
    }
  }

  /** Files that the job's deck or grid includes, or that the server has said it lacks. */
  async takeIncludes(mistakes: Mistake[]) {
    const owner = this.get("/deck") ? "/deck" : "/mesh";
    const id = String(this.get(`${owner}/file`));
    if (!isUploadId(id)) return;
    const root = await body(api.GET("/v1/files/{id}", byId(id)));
    const renewed = this.batch.find(root.name);
    if (renewed) return owner === "/deck" ? this.renewDeck(renewed) : undefined;

    const missed = mistakes.flatMap(
      ({ detail }) => /includes the file “(.+)”/.exec(detail)?.[1] ?? [],
    );
    const ids = await this.batch.include([...includesOf(root), ...missed]);
    if (ids.size === 0) return;
    const includes = { ...Object(this.get(`${owner}/includes`)), ...Object.fromEntries(ids) };
    this.change({ [`${owner}/includes`]: includes });
    this.notes.push(`${root.name} includes ${[...ids.keys()].map(baseName).join(", ")}.`);
    await this.suitMesh();
  }

  /** A deck that was edited and dropped again keeps its includes and the form's settings. */
  private async renewDeck(file: Dropped) {
    const source = await this.batch.source(file);
    const includes = { ...Object(this.get("/deck/includes")), ...source.includes };
    this.change({
      "/deck/file": source.file,
      "/deck/includes": Object.keys(includes).length > 0 ? includes : undefined,
    });
    this.notes.push(
      `${baseName(file.path)} replaces the deck of that name. The form's settings stay, and so do ` +
        "the included files that were not dropped again.",
    );
  }

  /** Carries the form's wells, probes and tensors to the mesh's dimension, once that is known. */
  private async suitMesh() {
    const { preview } = await loadPreview(this.job);
    if (!preview) return;
    const { frame } = new Subject(this.job, preview);
    this.change(refit(this.job, frame));

    const sides = sidesByPosition(this.job, frame);
    this.change(sides);
    if (Object.keys(sides).length > 0)
      this.notes.push("It names no boundaries, so its sides are selected by position.");
  }

  async takeDeck(file: Dropped) {
    const source = await this.batch.source(file);
    const stem = baseName(file.path).replace(/\.[^.]*$/, "");
    this.change({
      ...becomeDeck(source),
      "/name": (!this.get("/deck/file") && this.get("/name")) || stem,
    });
    const count = Object.keys(source.includes ?? {}).length;
    this.notes.push(
      `${baseName(file.path)}${count > 0 ? `, with ${plural(count, "included file")},` : ""} ` +
        "is the model. Its grid, rock, fluid and wells replace the form's.",
    );
  }

  async takeMesh(file: Dropped) {
    const { name, arrays = [] } = await this.batch.upload(file);
    const hadDeck = !!this.get("/deck");
    this.change({ "/mesh": await this.batch.source(file), "/deck": undefined });
    if (hadDeck)
      this.change({ "/fluid/viscosity": this.get("/fluid/viscosity") ?? FLUID.viscosity });
    this.notes.push(`${name} is the mesh.`);

    // Values for the cells of the old mesh mean nothing on this one.
    for (const key of Object.keys(SIGNS))
      if (["file", "array", "regions"].some((form) => this.get(`/${key}/${form}`) !== undefined))
        this.change({ [`/${key}`]: undefined });

    const { preview } = await loadPreview(this.job);
    const holds = (key: string) => arrays.find((array) => SIGNS[key]?.test(array.name))?.name;
    const conductivity = holds("conductivity");
    if (preview?.permeability) this.useOwn("permeability", undefined);
    else if (conductivity) this.useOwn("conductivity", { array: conductivity });
    else if (holds("permeability")) this.useArray(holds("permeability") ?? "");
    else if (!preview) this.awaitOwnPermeability();
    else this.keepPermeability();
    if (preview?.porosity) this.useOwn("porosity", undefined);
    await this.suitMesh();

    const kept = ["boundaries", "wells", "sources"].filter((key) => this.get(`/${key}`));
    if (kept.length > 0) this.notes.push(`The ${kept.join(" and ")} are still the form's.`);
  }

  /** Sets a property, with the job's terms to match. */
  private setProperty(key: string, value: Json | undefined) {
    const subject = new Subject(this.job);
    const isTensor = key === "permeability" || key === "conductivity";
    if (isTensor && subject.usesHeads !== (key === "conductivity"))
      this.change(changeTerms(subject, key === "conductivity"));
    this.change({ [`/${key}`]: value });
  }

  private useOwn(key: string, value: Json | undefined) {
    const old = this.get(`/${key}`);
    const replaced = old !== undefined && typeof old !== "object" ? `, not the form's ${old}` : "";
    this.setProperty(key, value);
    this.notes.push(`Its own ${key} is used${replaced}.`);
  }

  /** A name such as "k" says neither which property it is, nor in what unit. */
  private useArray(array: string) {
    const key = this.get("/conductivity") ? "conductivity" : "permeability";
    this.setProperty(key, { array });
    this.notes.push(`Its array “${array}” is taken as the ${key}. Check its unit below.`);
  }

  /** The permeability of a grid that cannot be read yet may be in an include that is to come. */
  private awaitOwnPermeability() {
    if (!this.get("/conductivity")) this.change({ "/permeability": undefined });
  }

  private keepPermeability() {
    const key = this.get("/conductivity") ? "conductivity" : "permeability";
    const value = this.get(`/${key}`) ?? PERMEABILITY;
    this.setProperty(key, value);
    const shown = typeof value === "object" ? "" : ` of ${showValue(value)}`;
    this.notes.push(`It holds no ${key}, so the form's ${key}${shown} applies.`);
  }

  /** A table, an array or keywords with no grid. One file may hold several properties. */
  async takeValues(file: Dropped) {
    const { name, columns, arrays = [] } = await this.batch.upload(file);
    const titles = columns ?? arrays.map((array) => array.name);
    const shownBy = (names: string[]) =>
      Object.keys(SIGNS).filter((key) => names.some((title) => SIGNS[key]?.test(title)));
    const tensor = this.get("/conductivity") ? "conductivity" : "permeability";
    const awaited = Object.keys(SIGNS).filter((key) => this.get(`/${key}/file`) === "");
    const shown = [shownBy(titles), awaited, shownBy([name])].find((keys) => keys.length > 0);

    // "k" and "kx" serve both tensors, so only a clearer name changes the job's terms.
    const isPermeability = [...titles, name].some((title) => /perm|[_ ([]m?D\b/i.test(title));
    const keys = (shown ?? [tensor])
      .filter((key, _, all) => key !== "permeability" || !all.includes("conductivity"))
      .map((key) => (key === "permeability" && !isPermeability ? tensor : key));

    const source = await this.batch.source(file);
    for (const key of keys) this.setProperty(key, source);
    this.notes.push(`${name} gives each cell's ${keys.map(words).join(" and ")}.`);
  }

  /** Of the files that nothing names or includes: one deck or mesh, and any values by cell. */
  async takeLooseFiles() {
    // Of several cases, the base case tends to have the shortest name.
    const cases = this.batch.unused.filter(({ path }) => /\.data$/i.test(path));
    for (const file of cases.sort((a, b) => a.path.length - b.path.length))
      if ((await this.batch.upload(file)).deck) return this.takeDeck(file);

    const uploads = new Map<Dropped, Upload>();
    const included = new Set<Dropped | undefined>();
    for (const file of this.batch.unused) {
      if (file.content.size === 0) continue;
      uploads.set(file, await this.batch.upload(file));
      for (const name of await this.batch.namesIn(file)) included.add(this.batch.find(name));
    }
    const roots = [...uploads].filter(([file]) => !included.has(file));
    const deck = roots.find(([, upload]) => upload.deck);
    if (deck) return this.takeDeck(deck[0]);

    const mesh = roots.find(([, upload]) => isMesh(upload));
    if (mesh) await this.takeMesh(mesh[0]);
    for (const [file, upload] of roots)
      if (this.batch.unused.includes(file) && holdsValues(upload)) await this.takeValues(file);

    const [, refused] = roots[0] ?? [];
    if (this.notes.length === 0 && refused)
      throw new Error(
        `${refused.name} is not a deck, a mesh, a table of values or a job. ${refused.problem ?? ""}`,
      );
  }
}

/** A grid's corners may be in the files that it includes. */
const isMesh = ({ kind, geometry, extent, grid, includes = [], arrays = [] }: Upload) =>
  !!(extent ?? geometry) || (kind === "grdecl" && includes.length > 0 && (!!grid || !arrays[0]));

const holdsValues = (upload: Upload) =>
  ["csv", "npy", "grdecl"].includes(upload.kind ?? "") &&
  !isMesh(upload) &&
  !/\.json$/i.test(upload.name);

/** Uploads what is needed of the files. A study that is dropped comes back as the `job`. */
export async function takeFiles(files: Dropped[], job: Json, mistakes: Mistake[]): Promise<Taken> {
  const batch = new Batch(files);
  const intake = new Intake(job, batch);
  const hasJob = await intake.takeJob();
  await intake.takeNamedFiles();
  if (!hasJob) {
    await intake.takeIncludes(mistakes);
    await intake.takeLooseFiles();
  }
  if (batch.unused.length > 0) intake.notes.push(`Not used: ${listed(batch.unused)}.`);
  return intake;
}
