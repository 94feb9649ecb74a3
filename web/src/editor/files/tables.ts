// Dropped values by cell: tables, arrays, and keywords with no grid.
import type { Upload } from "../../api/types";
import { joined } from "./batch";
import { baseName, type Dropped } from "./drops";
import { type Intake, listed, titlesOf } from "./intake";
import { PROPERTIES, propertiesNamed } from "./properties";

const words = (key: string) => key.replace("_", " ");

/** The properties that a table, an array or keywords show, or failing that the file's name. */
export function propertiesIn(intake: Intake, upload: Upload) {
  const titled = propertiesNamed(titlesOf(upload), intake.tensor);
  const hasKeywords = upload.kind === "grdecl";
  return titled.length > 0 || hasKeywords ? titled : propertiesNamed([upload.name], intake.tensor);
}

/** Files of values with no grid. One may hold several properties, or several one tensor. */
export async function takeValues(intake: Intake, tables: [Dropped, Upload][]) {
  const holding = (key: string) =>
    tables.filter(([, upload]) => propertiesIn(intake, upload).includes(key));
  const holders = PROPERTIES.map((key) => [key, holding(key)] as const);
  const given = new Map<Dropped, string[]>();
  for (const [key, [first, ...others]] of holders) {
    if (!first) continue;
    if (others.length > 0) {
      await takeParts(intake, key, [first, ...others]);
      continue;
    }
    intake.setProperty(key, await intake.batch.source(first[0]));
    given.set(first[0], [...(given.get(first[0]) ?? []), words(key)]);
  }
  for (const [{ path }, keys] of given)
    intake.notes.push(`${baseName(path)} gives each cell's ${keys.join(" and ")}.`);
}

/** PERMX, PERMY and PERMZ may each have a file. Any other rivals are left to the user. */
async function takeParts(intake: Intake, key: string, tables: [Dropped, Upload][]) {
  const files = tables.map(([file]) => file);
  const keywords = tables.flatMap(([, upload]) => titlesOf(upload));
  const areParts =
    tables.every(([, { kind }]) => kind === "grdecl") && new Set(keywords).size === keywords.length;
  if (!areParts) {
    intake.setProperty(key, { file: "" });
    intake.notes.push(`Each of ${listed(files)} holds a ${words(key)}. Drop the one to use.`);
    return;
  }
  const name = `joined-${key}.grdecl`;
  intake.setProperty(key, await intake.batch.source(joined(files, name)));
  intake.notes.push(`${listed(files)} give each cell's ${words(key)}, through a new ${name}.`);
}

/** A file that does not say what it holds is taken only if it came alone. */
export async function takeUnnamedValues(intake: Intake, file: Dropped) {
  const key = intake.awaited ?? intake.tensor;
  intake.setProperty(key, await intake.batch.source(file));
  intake.notes.push(
    `${baseName(file.path)} names no property, so it is taken as the ${words(key)}.`,
  );
}
