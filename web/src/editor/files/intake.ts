// The job while a drop is being taken into it, and what the page should say was taken.
import { getAt, type Json } from "../../api/pointer";
import type { Upload } from "../../api/types";
import { applyChanges, type Changes } from "../form";
import { changeTerms } from "../jobForm";
import { Subject } from "../sections/subject";
import type { Batch } from "./batch";
import { baseName, type Dropped } from "./drops";
import { isTensor, PROPERTIES } from "./properties";

const MAX_NAMES = 6;

export function listed(files: Dropped[]) {
  const names = files.slice(0, MAX_NAMES).map(({ path }) => baseName(path));
  return (
    names.join(", ") + (files.length > MAX_NAMES ? ` and ${files.length - MAX_NAMES} more` : "")
  );
}

export const titlesOf = ({ columns, arrays = [] }: Upload) =>
  columns ?? arrays.map(({ name }) => name);

export class Intake {
  readonly notes: string[] = [];
  /** The file of the job, if that was dropped too. */
  jobFile?: Dropped;

  constructor(
    public job: Json,
    readonly batch: Batch,
  ) {}

  readonly get = (pointer: string) => getAt(this.job, pointer);

  change(changes: Changes) {
    this.job = applyChanges(this.job, changes);
  }

  get tensor() {
    return this.get("/conductivity") ? "conductivity" : "permeability";
  }

  /** The property that the form says is to come from a file. */
  get awaited() {
    return PROPERTIES.find((key) => this.get(`/${key}/file`) === "");
  }

  /** Sets a property, with the job's terms to match. */
  setProperty(key: string, value: Json | undefined) {
    const subject = new Subject(this.job);
    if (isTensor(key) && subject.usesHeads !== (key === "conductivity"))
      this.change(changeTerms(subject, key === "conductivity"));
    this.change({ [`/${key}`]: value });
  }
}
