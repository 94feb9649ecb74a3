// Receiving files: dropped anywhere on the page, whole folders and zip archives too.
import { unzipSync } from "fflate";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

const MAX_FILES = 2000;
const MAX_UNZIPPED_BYTES = 2e9;

export interface Dropped {
  /** From the folder or the archive that it came in. */
  path: string;
  content: Blob;
}

export const baseName = (path: string) => path.replace(/.*[/\\]/, "");

const isHidden = (path: string) => /(^|\/)(\.|__MACOSX)/.test(path);

async function readFolder(folder: FileSystemDirectoryEntry, found: Dropped[]) {
  const reader = folder.createReader();
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((...ends) => reader.readEntries(...ends));
    if (batch.length === 0) return;
    for (const entry of batch) await readEntry(entry, found);
  }
}

async function readEntry(entry: FileSystemEntry, found: Dropped[]) {
  if (isHidden(entry.name)) return;
  if (entry.isDirectory) return readFolder(entry as FileSystemDirectoryEntry, found);
  if (found.length === MAX_FILES)
    throw new Error(`That folder has over ${MAX_FILES} files. Drop only the model's.`);
  const content = await new Promise<File>((...ends) =>
    (entry as FileSystemFileEntry).file(...ends),
  );
  found.push({ path: entry.fullPath.slice(1), content });
}

async function unzip({ path, content }: Dropped): Promise<Dropped[]> {
  const bytes = new Uint8Array(await content.arrayBuffer());
  let size = 0;
  try {
    const members = unzipSync(bytes, {
      filter: ({ name, originalSize }) => {
        size += originalSize;
        if (size > MAX_UNZIPPED_BYTES) throw new Error("it holds over 2 GB");
        return !name.endsWith("/") && !isHidden(name);
      },
    });
    return Object.entries(members).map(([name, member]) => ({
      path: name,
      content: new Blob([member as Uint8Array<ArrayBuffer>]),
    }));
  } catch (error) {
    throw new Error(`${path} cannot be unpacked: ${(error as Error).message}.`);
  }
}

async function unpack(files: Dropped[]) {
  const lists = files.map((file) => (/\.zip$/i.test(file.path) ? unzip(file) : [file]));
  return (await Promise.all(lists)).flat();
}

export const filesChosen = (files: FileList | null) =>
  unpack([...(files ?? [])].map((content) => ({ path: content.name, content })));

async function filesDropped({ items, files }: DataTransfer) {
  // The browser empties the transfer once the event is over, so all of it is taken at once.
  const entries = [...items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (!entries.some((entry) => entry.isDirectory)) return filesChosen(files);
  const found: Dropped[] = [];
  for (const entry of entries) await readEntry(entry, found);
  return found;
}

/** Takes what is dropped on the page, which the browser would open. Returns if a drag is over it. */
export function useDrops(receive: (files: Promise<Dropped[]>) => void) {
  const [isOver, setOver] = useState(false);
  const latest = useRef(receive);
  latest.current = receive;
  useLayoutEffect(() => {
    const stop = new AbortController();
    const drag = (event: DragEvent) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      event.stopPropagation();
      setOver(event.type === "dragover");
      if (event.type === "drop") latest.current(filesDropped(event.dataTransfer));
    };
    for (const type of ["dragover", "dragleave", "drop"] as const)
      addEventListener(type, drag, { signal: stop.signal, capture: true });
    return () => stop.abort();
  }, []);
  return isOver;
}

let waiting: Promise<Dropped[]> | undefined;

/** Keeps files for the editor that is about to open. */
export function handOver(files: Promise<Dropped[]>) {
  waiting = files;
}

export function takeOver() {
  const files = waiting;
  waiting = undefined;
  return files;
}
