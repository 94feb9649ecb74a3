// The files of one drop. Each is uploaded only if it is needed, since a simulator's folder also
// holds its output.
import { uploadFile } from "../../api/client";
import type { Upload } from "../../api/types";
import { baseName, type Dropped } from "./drops";

const MOST_BYTES_SEARCHED = 50e6;

/** An INCLUDE's file name, past any comments. */
const INCLUDE = /^[ \t]*INCLUDE\b(?:\s|--.*\n)*(?:'([^'\n]+)'|"([^"\n]+)"|(\S+))/gim;

const partsOf = (path: string) => path.toLowerCase().split(/[/\\]/).reverse();

/** How many parts two paths share at their ends. */
function likeness(a: string, b: string) {
  const others = partsOf(b);
  const differing = partsOf(a).findIndex((part, index) => part !== others[index]);
  return differing < 0 ? partsOf(a).length : differing;
}

export const includesOf = (upload: Upload) => upload.deck?.includes ?? upload.includes ?? [];

export class Batch {
  private readonly uploads = new Map<Dropped, Promise<Upload>>();
  private readonly used = new Set<Dropped>();

  constructor(readonly files: Dropped[]) {}

  get unused() {
    return this.files.filter((file) => !this.used.has(file));
  }

  use(file: Dropped) {
    this.used.add(file);
  }

  /** The file that a path means, whatever its case and wherever its folder is. */
  find(path: string) {
    const namesakes = this.files.filter((file) => likeness(file.path, path) > 0);
    return namesakes.sort((a, b) => likeness(b.path, path) - likeness(a.path, path))[0];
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
    const upload = await this.upload(file);
    const text = file.content.size < MOST_BYTES_SEARCHED ? await file.content.text() : "";
    const found = [...text.matchAll(INCLUDE)].map(
      (match) => match[1] ?? match[2] ?? match[3] ?? "",
    );
    return [...includesOf(upload), ...found];
  }

  /** The ids of the files with these names, and of all that those include, by name as written. */
  async include(names: string[], ids = new Map<string, string>()) {
    for (const name of names) {
      const file = this.find(name);
      if (!file || ids.has(name)) continue;
      this.use(file);
      ids.set(name, (await this.upload(file)).id);
      await this.include(await this.namesIn(file), ids);
    }
    return ids;
  }

  /** A job's `file` for this one, with its `includes`. An EGRID's properties are in its INIT. */
  async source(file: Dropped) {
    this.use(file);
    const names = await this.namesIn(file);
    const init =
      /\.f?egrid$/i.test(file.path) && this.files.find(({ path }) => /\.f?init$/i.test(path));
    const includes = await this.include(init ? [...names, baseName(init.path)] : names);
    const { id } = await this.upload(file);
    return { file: id, ...(includes.size > 0 && { includes: Object.fromEntries(includes) }) };
  }
}
