// An uploaded mesh, with its named boundaries and regions.
import { api, body } from "../api/client";
import type { Upload } from "../api/types";
import { useLoad } from "../api/useLoad";
import { Await } from "../ui/states";
import { MeshView } from "./MeshView";
import { graphics } from "./renderer";

async function loadPreview(id: string, includes: string | undefined, signal: AbortSignal) {
  graphics();
  const options = {
    params: { path: { id }, query: { includes } },
    signal,
    parseAs: "arrayBuffer",
  } as const;
  return body(api.GET("/v1/files/{id}/preview", options));
}

/** `includes` is a job's `mesh.includes`, as JSON. */
export function MeshPreview({ file, includes }: { file: Upload; includes?: string }) {
  const model = useLoad((signal) => loadPreview(file.id, includes, signal), [file.id, includes]);
  return (
    <Await value={model}>
      {(data) => (
        <MeshView
          vtu={data}
          name={file.name}
          regions={file.regions?.map(({ name }) => name)}
          boundaries={file.boundaries?.map(({ name }) => name)}
        />
      )}
    </Await>
  );
}
