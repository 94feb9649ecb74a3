// The settings of a job by name, for wherever a JSON Pointer would otherwise be shown.
import { capitalise } from "../ui/format";
import { getAt, type Json, keysOf } from "./pointer";

const AXES = ["x", "y", "z"];

const NAMES: Record<string, string> = {
  "/mesh/cells": "Mesh cells",
  "/mesh/size": "Mesh size",
  "/fluid/viscosity": "Viscosity",
  "/fluid/law": "Viscosity law",
  "/fluid/beta": "Beta",
  "/fluid/density": "Density",
  "/fluid/reference_pressure": "Reference pressure",
  "/deck/file": "Deck",
  "/deck/date": "Date",
  "/time/outputs": "Output times",
  "/resources/ranks": "Ranks",
  "/resources/time_limit": "Time limit",
  "/solver/method": "Method",
};

const ENTRIES: Record<string, string> = {
  boundaries: "boundary",
  sources: "source",
  wells: "well",
  particles: "particles",
  holes: "hole",
  regions: "region",
  path: "point",
  polygon: "corner",
  schedule: "change",
};

/** Keys whose value is a vector along the axes. */
const VECTORS = /^(size|cells|origin|at|center|axis|gravity|permeability|conductivity)$/;

/** Keys whose members are named by the user. */
const NAMED: Record<string, string> = { probes: "probe ", regions: "" };

/** "/wells/0/rate" is "Well P1: rate", or "Well 1: rate" without the job. */
export function settingName(pointer: string, job?: Json): string {
  const known = NAMES[pointer];
  if (known) return known;
  const keys = keysOf(pointer);
  const key = keys.at(-1);
  if (key === undefined) return "Job";

  const parent = pointer.slice(0, pointer.lastIndexOf("/"));
  const parentKey = keys.at(-2) ?? "";
  const within = (outer: string, text: string) =>
    outer ? `${settingName(outer, job)}: ${text}` : capitalise(text);
  const grandparent = parent.slice(0, parent.lastIndexOf("/"));
  const isIndex = /^\d+$/.test(key) && (parentKey !== "regions" || keys[0] === "mesh");

  if (isIndex && Object.hasOwn(ENTRIES, parentKey)) {
    const own = getAt(job, `${pointer}/name`) ?? getAt(job, `${pointer}/on`);
    const name = typeof own === "string" && own ? own : Number(key) + 1;
    return within(grandparent, `${ENTRIES[parentKey]} ${name}`);
  }
  if (Object.hasOwn(NAMED, parentKey)) return within(grandparent, NAMED[parentKey] + key);
  if (!isIndex) return within(parent, key.replaceAll("_", " "));

  const isVector = VECTORS.test(parentKey) || keys[0] === "probes";
  const axis = isVector && AXES[Number(key)];
  return `${settingName(parent, job)} ${axis ? `in ${axis}` : Number(key) + 1}`;
}
