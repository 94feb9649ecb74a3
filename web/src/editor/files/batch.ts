// The files of one drop. Each is uploaded only if it is needed, since a simulator's folder also
// holds its output.
import { uploadFile } from "../../api/client";
import type { Upload } from "../../api/types";
import { baseName, type Dropped } from "./drops";

const MAX_BYTES_SEARCHED = 50e6;

/** An INCLUDE's file name, past any comments. */
const INCLUDE = /^[ \t]*INCLUDE\b(?:\s|--.*\n)*(?:'([^'\n]+)'|"([^"\n]+)"|(\S+))/gim;

const partsOf = (path: string) => path.toLowerCase().split(/[/\\]/).reverse();

/** How many parts two paths share at their ends. */
function likeness(a: string, b: string) {
  const others = partsOf(b);
  const differing = partsOf(a).findIndex((part, index) => part !== others[index]);
  return differing < 0 ? partsOf(a).length : differing;
}

const folderOf = (path: string) => path.replace(/[^/]*$/, "");

/** A path as seen from a file, in lower case and with no "." or "..". */
function resolve(path: string, from: string) {
  const parts: string[] = [];
  for (const part of partsOf(folderOf(from) + path).reverse()) {
    if (part === "..") parts.pop();
    else if (part && part !== ".") parts.push(part);
  }
  return parts.join("/");
}

export const includesOf = (upload: Upload) => upload.deck?.includes ?? upload.includes ?? [];

/** The names after each INCLUDE in a file's text. */
export async function namesWrittenIn({ content }: Dropped) {
  const text = content.size < MAX_BYTES_SEARCHED ? await content.text() : "";
  return [...text.matchAll(INCLUDE)].map((match) => match[1] ?? match[2] ?? match[3] ?? "");
}

export class Batch {
  private readonly uploads = new Map<Dropped, Promise<Upload>>();
  private readonly used = new Set<Dropped>();
  /** By the name as written, the paths of includes that were found in another folder than it says. */
  readonly standIns = new Map<string, string>();

  constructor(readonly files: Dropped[]) {}

  get unused() {
    return this.files.filter((file) => !this.used.has(file));
  }

  use(file: Dropped) {
    this.used.add(file);
  }

  /**
   * The file that a path means: the one that it leads to from the first of the `referrers` that
   * leads to any, or else the namesake whose path ends most like it. A tie finds none.
   */
  find(path: string, referrers: Dropped[] = []) {
    for (const referrer of referrers) {
      const target = resolve(path, referrer.path);
      const file = this.files.find((one) => resolve(one.path, "") === target);
      if (file) return file;
    }
    const score = (file?: Dropped) => (file ? likeness(file.path, path) : 0);
    const [best, next] = [...this.files].sort((a, b) => score(b) - score(a));
    return score(best) > score(next) ? best : undefined;
  }

  upload(file: Dropped) {
    const name = baseName(file.path);
    const upload =
      this.uploads.get(file) ?? uploadFile(name, file.content).then((one) => ({ ...one, name }));
    this.uploads.set(file, upload);
    return upload;
  }

  /** The server reads one file alone, and so misses includes that depend on another's content. */
  async namesIn(file: Dropped) {
    return [...includesOf(await this.upload(file)), ...(await namesWrittenIn(file))];
  }

  /** The ids of the files with these names, and of all that those include, by name as written. */
  async include(names: string[], referrers: Dropped[] = [], ids = new Map<string, string>()) {
    for (const name of names) {
      const file = this.find(name, referrers);
      if (!file || ids.has(name)) continue;
      this.use(file);
      ids.set(name, (await this.upload(file)).id);
      const [, written = "."] = partsOf(name);
      const [, folder = written] = partsOf(file.path);
      if (!/^[.$]/.test(written) && folder !== written) this.standIns.set(name, file.path);
      await this.include(await this.namesIn(file), [...referrers.slice(0, 1), file], ids);
    }
    return ids;
  }

  /** A job's `file` for this one, with its `includes`. An EGRID's properties are in its INIT. */
  async source(file: Dropped) {
    this.use(file);
    const [, stem, formatted] = /^(.*)\.(f?)egrid$/i.exec(baseName(file.path)) ?? [];
    const init = stem ? [`${stem}.${formatted}INIT`] : [];
    const includes = await this.include([...(await this.namesIn(file)), ...init], [file]);
    const { id } = await this.upload(file);
    return { file: id, ...(includes.size > 0 && { includes: Object.fromEntries(includes) }) };
  }
}

/** A new file that includes these, since a job takes each property from one file. */
export function joined(files: Dropped[], name: string): Dropped {
  const text = files.map(({ path }) => `INCLUDE\n '${path}' /\n`).join("");
  return { path: name, content: new Blob([text]) };
}
