// What a user drops becomes the model: a deck, a mesh, values by cell, or a whole job.
import { api, body, byId } from "../../api/client";
import { escapeKey, getAt, type Json } from "../../api/pointer";
import type { Mistake, Preview, Upload } from "../../api/types";
import { plural } from "../../ui/format";
import { applyChanges, type Changes } from "../form";
import { changeTerms } from "../jobForm";
import { parseJob } from "../parseJob";
import { loadPreview } from "../preview/loadPreview";
import { refit, sidesByPosition } from "../refit";
import { Subject } from "../sections/subject";
import { CONDUCTIVITY, FLUID, PERMEABILITY } from "../sections/templates";
import { showValue } from "../values";
import { Batch, includesOf, joined, namesWrittenIn } from "./batch";
import { baseName, type Dropped } from "./drops";
import { isTensor, PROPERTIES, propertiesNamed, propertyNamed, tensorArray } from "./properties";
import { fileReferences, isUploadId, originalPaths } from "./references";

const MOST_NAMES = 6;

/** What a deck leaves of a job. Any other key would override the deck's, or is about another model. */
const KEPT_BESIDE_DECK = ["solver", "resources", "flow_diagnostics"];

const JOB_KEYS = ["mesh", "deck", "job", "fluid"];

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

/** Of several cases or jobs, the base one tends to have the shortest name. */
const withSuffix = (files: Dropped[], suffix: RegExp) =>
  files.filter(({ path }) => suffix.test(path)).sort((a, b) => a.path.length - b.path.length);

const titlesOf = ({ columns, arrays = [] }: Upload) => columns ?? arrays.map(({ name }) => name);

class Intake implements Taken {
  readonly notes: string[] = [];
  /** The file of the job, if that was dropped too. */
  private jobFile?: Dropped;

  constructor(
    public job: Json,
    private readonly batch: Batch,
  ) {}

  private readonly get = (pointer: string) => getAt(this.job, pointer);

  private change(changes: Changes) {
    this.job = applyChanges(this.job, changes);
  }

  private get tensor() {
    return this.get("/conductivity") ? "conductivity" : "permeability";
  }

  /** The property that the form says is to come from a file. */
  private get awaited() {
    return PROPERTIES.find((key) => this.get(`/${key}/file`) === "");
  }

  /** Returns whether there is one. A folder may hold other JSON too, such as a result. */
  async takeJob() {
    const files = withSuffix(this.batch.files, /\.json$/i);
    const usual = this.batch.find("job.json");
    for (const file of usual ? [usual, ...files] : files) {
      const document = await readJson(file).catch(async (error) => {
        const text = await file.content.text();
        const isJob = JOB_KEYS.some((key) => text.includes(`"${key}"`));
        if (isJob || file === usual || this.batch.files.length === 1) throw error;
        return {};
      });
      const has = (key: string) => getAt(document, `/${key}`) !== undefined;
      if (!JOB_KEYS.some(has) || has("timings")) continue;

      this.job = document;
      this.jobFile = file;
      this.batch.use(file);
      this.notes.push(`${file.path} replaces the whole form.`);
      return true;
    }
    return false;
  }

  /** Turns the paths in a job that was written for the command line into the uploads' ids. */
  async takeNamedFiles() {
    const referrers = this.jobFile ? [this.jobFile] : [];
    for (const [pointer, path] of fileReferences(this.job)) {
      const file = isUploadId(path) ? undefined : this.batch.find(path, referrers);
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

  /**
   * Files that the job's deck or grid includes, or that the server has said it lacks. Returns whether
   * the drop was for those. The rest of their folder must then not override the model.
   */
  async takeIncludes(mistakes: Mistake[]) {
    const owner = this.get("/deck") ? "/deck" : "/mesh";
    const id = String(this.get(`${owner}/file`));
    if (!isUploadId(id)) return false;
    const root = await body(api.GET("/v1/files/{id}", byId(id)));
    const renewed = this.batch.find(root.name);
    if (renewed && owner === "/deck") await this.renewDeck(renewed);
    if (renewed) return owner === "/deck";

    const missed = mistakes.flatMap(
      ({ detail }) => /includes the file “(.+)”/.exec(detail)?.[1] ?? [],
    );
    const given = Object.keys(this.get(`${owner}/includes`) ?? {});
    const names = [...includesOf(root), ...given, ...missed];
    if (await this.holdsOtherModel(names)) return false;
    const ids = await this.batch.include(names);
    if (ids.size === 0) return false;

    const includes = { ...Object(this.get(`${owner}/includes`)), ...Object.fromEntries(ids) };
    this.change({ [`${owner}/includes`]: includes });
    this.notes.push(`${root.name} includes ${[...ids.keys()].map(baseName).join(", ")}.`);
    await this.suitMesh();
    return true;
  }

  /** Whether files with these names came with another deck or grid that includes them. */
  private async holdsOtherModel(names: string[]) {
    const find = (name: string) => this.batch.find(name) ?? [];
    const found = new Set(names.flatMap(find));
    for (const file of withSuffix(this.batch.files, /\.(data|grdecl)$/i)) {
      const included = found.has(file) ? [] : (await namesWrittenIn(file)).flatMap(find);
      if (included.some((one) => found.has(one))) return true;
    }
    return false;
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
    const name = (!this.get("/deck/file") && this.get("/name")) || stem;
    const kept = KEPT_BESIDE_DECK.map((key) => [`/${key}`, this.get(`/${key}`)]);
    this.job = applyChanges({ name, deck: source }, Object.fromEntries(kept));
    const count = Object.keys(source.includes ?? {}).length;
    this.notes.push(
      `${file.path}${count > 0 ? `, with ${plural(count, "included file")},` : ""} ` +
        "is the model. Its grid, rock, fluid and wells replace the form's.",
    );
  }

  /** `coming` are the properties that other files of the drop give. */
  async takeMesh(file: Dropped, coming: string[]) {
    const upload = await this.batch.upload(file);
    const hadDeck = !!this.get("/deck");
    this.change({ "/mesh": await this.batch.source(file), "/deck": undefined });
    if (hadDeck)
      this.change({ "/fluid/viscosity": this.get("/fluid/viscosity") ?? FLUID.viscosity });
    this.notes.push(`${upload.name} is the mesh.`);

    // Values for the cells of the old mesh mean nothing on this one.
    const { tensor } = this;
    for (const key of PROPERTIES)
      if (["file", "array", "regions"].some((form) => this.get(`/${key}/${form}`) !== undefined))
        this.change({ [`/${key}`]: key === "conductivity" ? CONDUCTIVITY : undefined });

    const { preview } = await loadPreview(this.job);
    const arrays = titlesOf(upload);
    if (!coming.some(isTensor)) this.takeMeshTensor(arrays, preview);
    if (preview?.porosity && !coming.includes("porosity")) this.useOwn("porosity", undefined);
    const thickness = arrays.find((name) => propertyNamed(name, tensor) === "thickness");
    if (thickness && preview?.dimension === 2) this.useOwn("thickness", { array: thickness });
    await this.suitMesh();

    const kept = ["boundaries", "wells", "sources"].filter((key) => this.get(`/${key}`));
    if (kept.length > 0) this.notes.push(`The ${kept.join(" and ")} are still the form's.`);
  }

  private takeMeshTensor(arrays: string[], preview?: Preview) {
    const key = propertiesNamed(arrays, this.tensor).find(isTensor);
    if (preview?.permeability && key !== "conductivity")
      return this.useOwn("permeability", undefined);
    // The permeability of a grid that cannot be read yet may be in an include that is to come.
    if (!preview && (key ?? this.tensor) === "permeability")
      return this.setProperty("permeability", undefined);
    if (!key) return this.keepPermeability();

    const names = arrays.filter((name) => propertyNamed(name, this.tensor) === key);
    const array = tensorArray(names, new Subject(this.job, preview).frame.axes);
    this.setProperty(key, { array });
    this.notes.push(`Its “${names.join("” and “")}” is taken as the ${key}. Check the unit below.`);
  }

  /** Sets a property, with the job's terms to match. */
  private setProperty(key: string, value: Json | undefined) {
    const subject = new Subject(this.job);
    if (isTensor(key) && subject.usesHeads !== (key === "conductivity"))
      this.change(changeTerms(subject, key === "conductivity"));
    this.change({ [`/${key}`]: value });
  }

  private useOwn(key: string, value: Json | undefined) {
    const old = this.get(`/${key}`);
    const replaced = old !== undefined && typeof old !== "object" ? `, not the form's ${old}` : "";
    this.setProperty(key, value);
    this.notes.push(`Its own ${key} is used${replaced}.`);
  }

  private keepPermeability() {
    const key = this.tensor;
    const value = this.get(`/${key}`) ?? PERMEABILITY;
    this.setProperty(key, value);
    const shown = typeof value === "object" ? "" : ` of ${showValue(value)}`;
    this.notes.push(`It holds no ${key}, so the form's ${key}${shown} applies.`);
  }

  /** The properties that a table, an array or keywords show, or failing that the file's name. */
  private propertiesIn(upload: Upload) {
    const titled = propertiesNamed(titlesOf(upload), this.tensor);
    const hasKeywords = upload.kind === "grdecl";
    return titled.length > 0 || hasKeywords ? titled : propertiesNamed([upload.name], this.tensor);
  }

  /** Files of values with no grid. One may hold several properties, or several one tensor. */
  private async takeValues(tables: [Dropped, Upload][]) {
    const holding = (key: string) =>
      tables.filter(([, upload]) => this.propertiesIn(upload).includes(key));
    const holders = PROPERTIES.map((key) => [key, holding(key)] as const);
    const given = new Map<Dropped, string[]>();
    for (const [key, [first, ...others]] of holders) {
      if (!first) continue;
      if (others.length > 0) {
        await this.takeParts(key, [first, ...others]);
        continue;
      }
      this.setProperty(key, await this.batch.source(first[0]));
      given.set(first[0], [...(given.get(first[0]) ?? []), words(key)]);
    }
    for (const [{ path }, keys] of given)
      this.notes.push(`${baseName(path)} gives each cell's ${keys.join(" and ")}.`);
  }

  /** PERMX, PERMY and PERMZ may each have a file. Any other rivals are left to the user. */
  private async takeParts(key: string, tables: [Dropped, Upload][]) {
    const files = tables.map(([file]) => file);
    const keywords = tables.flatMap(([, upload]) => titlesOf(upload));
    const areParts =
      tables.every(([, { kind }]) => kind === "grdecl") &&
      new Set(keywords).size === keywords.length;
    if (!areParts) {
      this.setProperty(key, { file: "" });
      this.notes.push(`Each of ${listed(files)} holds a ${words(key)}. Drop the one to use.`);
      return;
    }
    const name = `joined-${key}.grdecl`;
    this.setProperty(key, await this.batch.source(joined(files, name)));
    this.notes.push(`${listed(files)} give each cell's ${words(key)}, through a new ${name}.`);
  }

  /** A file that does not say what it holds is taken only if it came alone. */
  private async takeUnnamedValues(file: Dropped) {
    const key = this.awaited ?? this.tensor;
    this.setProperty(key, await this.batch.source(file));
    this.notes.push(
      `${baseName(file.path)} names no property, so it is taken as the ${words(key)}.`,
    );
  }

  /** Of the files that nothing names or includes: one deck or mesh, and any values by cell. */
  async takeLooseFiles() {
    for (const file of withSuffix(this.batch.unused, /\.data$/i))
      if ((await this.batch.upload(file)).deck) return this.takeDeck(file);

    const uploads = new Map<Dropped, Upload>();
    const included = new Set<Dropped | undefined>();
    for (const file of this.batch.unused) {
      if (file.content.size === 0) continue;
      uploads.set(file, await this.batch.upload(file));
      for (const name of await this.batch.namesIn(file))
        included.add(this.batch.find(name, [file]));
    }
    const roots = [...uploads].filter(([file]) => !included.has(file));
    const deck = roots.find(([, upload]) => upload.deck);
    if (deck) return this.takeDeck(deck[0]);

    const tables = roots.filter(([, upload]) => holdsValues(upload));
    const [mesh] = roots.find(([, upload]) => isMesh(upload)) ?? [];
    const coming = tables.flatMap(([, upload]) => this.propertiesIn(upload));
    if (mesh) await this.takeMesh(mesh, coming);
    await this.takeValues(tables.filter(([file]) => this.batch.unused.includes(file)));

    const [lone, upload] = (roots.length === 1 && tables[0]) || [];
    const mayBeAny = upload?.kind !== "grdecl" || this.awaited;
    if (lone && coming.length === 0 && mayBeAny) await this.takeUnnamedValues(lone);
    if (this.notes.length === 0 && tables.length > 0)
      throw new Error(
        `No permeability, conductivity, porosity, thickness or storage is named in ${listed(tables.map(([file]) => file))}.`,
      );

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
  if (!hasJob && !(await intake.takeIncludes(mistakes))) await intake.takeLooseFiles();

  for (const [name, path] of batch.standIns) intake.notes.push(`${path} stands in for ${name}.`);
  if (batch.unused.length > 0) intake.notes.push(`Not used: ${listed(batch.unused)}.`);
  return intake;
}
