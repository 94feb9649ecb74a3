// The files that a job or a study names: by the ids of uploads here, and by paths on the command line.
import { zipSync } from "fflate";
import { api, body, byId } from "../../api/client";
import { escapeKey, type Json, pretty, replaceStrings } from "../../api/pointer";
import { useLoad } from "../../api/useLoad";
import { applyChanges } from "../form";
import { baseName } from "./drops";

/** A "file", an entry of "includes", or one of the files that a study varies. */
const NAMES_A_FILE = /(\/|~1)file(\/\d+)?$|\/includes\/[^/]+$/;

/** By id, the paths that dropped jobs had for their files. */
export const originalPaths = new Map<string, string>();

export const isUploadId = (value: unknown) => /^sha256:[0-9a-f]{64}$/.test(String(value));

/** What the server knows of the upload with this id, once that has arrived. */
export function useUpload(id: string) {
  const { data } = useLoad(
    async (signal) =>
      isUploadId(id) ? body(api.GET("/v1/files/{id}", byId(id, signal))) : undefined,
    [id],
  );
  return data?.id === id ? data : undefined;
}

export function fileReferences(value: Json, pointer = ""): [pointer: string, reference: string][] {
  if (typeof value === "string")
    return value && NAMES_A_FILE.test(pointer) ? [[pointer, value]] : [];
  if (typeof value !== "object" || value === null) return [];
  return Object.entries(value).flatMap(([key, item]) =>
    fileReferences(item, `${pointer}/${escapeKey(key)}`),
  );
}

export const uploadIds = (document: Json) => [
  ...new Set(fileReferences(document).flatMap(([, id]) => (isUploadId(id) ? id : []))),
];

/** The name that each upload came with, made unique. */
async function uploadNames(document: Json, taken: string[]) {
  const names = new Map<string, string>();
  for (const id of uploadIds(document)) {
    const upload = await body(api.GET("/v1/files/{id}", byId(id)));
    const own = baseName(upload.name).replace(/^\.+$/, "") || "file";
    const isTaken = (name: string) =>
      [...taken, ...names.values()].some((other) => other.toLowerCase() === name.toLowerCase());
    let name = own;
    for (let copy = 2; isTaken(name); copy++) name = `${copy}-${own}`;
    names.set(id, name);
  }
  return names;
}

const asFile = (document: Json) => `${pretty(document)}\n`;

/**
 * The document for the folder that its files came from. The command line finds a deck's includes by
 * itself there, so only those that stand in for another file stay listed.
 */
export async function withPaths(document: Json) {
  const names = await uploadNames(document, []);
  const found = fileReferences(document).filter(([pointer, id]) => {
    const written = /\/includes\/([^/]+)$/.exec(pointer)?.[1]?.replaceAll("~1", "/") ?? "";
    const own = names.get(id)?.replace(/^\d+-/, "");
    return baseName(written).toLowerCase() === own?.toLowerCase();
  });
  const lean = applyChanges(document, Object.fromEntries(found.map(([at]) => [at, undefined])));
  return new Blob([asFile(replaceStrings(lean, new Map([...names, ...originalPaths])))]);
}

/** A zip archive of the document and all its files, which runs wherever it is unpacked. */
export async function withFiles(document: Json, documentName: string) {
  const names = await uploadNames(document, [documentName]);
  const text = asFile(replaceStrings(document, names));
  const members: Record<string, Uint8Array> = { [documentName]: new TextEncoder().encode(text) };
  for (const [id, name] of names) {
    const options = { ...byId(id), parseAs: "arrayBuffer" } as const;
    members[name] = new Uint8Array(await body(api.GET("/v1/files/{id}/content", options)));
  }
  return new Blob([zipSync(members, { level: 1 }) as Uint8Array<ArrayBuffer>]);
}
