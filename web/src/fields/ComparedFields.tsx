// The fields of two jobs on one mesh: side by side, and as their difference.
import { useMemo } from "preact/hooks";
import type { Result } from "../api/types";
import { useLoad } from "../api/useLoad";
import { Await } from "../ui/states";
import { FieldViewer } from "./FieldViewer";
import { atNodes, type Model } from "./model";
import { difference, type Field, fieldsOf, type Scalars } from "./quantities";
import { loadSolution, type Solution } from "./solution";
import type { DataArray } from "./vtu";

type Pair<T> = [T, T];

const NO_PATHS: Solution["paths"] = [];

function isEqual(a: ArrayLike<number>, b: ArrayLike<number>) {
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return a.length === b.length;
}

/** Values of cells, as RT0's, are taken to the nodes to meet those of VMS. */
function subtract(model: Model, after: DataArray, before: DataArray) {
  if (after.onNodes === before.onNodes) return difference(after, before);
  const nodal = (array: DataArray) => ({ ...array, values: atNodes(model, array), onNodes: true });
  return difference(nodal(after), nodal(before));
}

function pairFields([first, second]: Pair<Solution>): Field[] {
  const others = fieldsOf(second);
  return fieldsOf(first).flatMap((field) => {
    const other = others.find(({ key }) => key === field.key);
    if (!other || field.category || field.key === "elevation") return [];
    const final = ({ panes }: Field, title: string) => ({ ...(panes().at(-1) as Scalars), title });
    const both = (): Pair<Scalars> => [final(field, "This job"), final(other, "The other")];
    const label = `${field.label}, difference`;
    const change = () => {
      const [ours, theirs] = both();
      return [{ title: label, scalars: subtract(first.model, theirs.scalars, ours.scalars) }];
    };
    const { key, quantity } = field;
    const note = "The other job's, less this one's.";
    return [
      { ...field, range: undefined, panes: both },
      { key: `${key}-difference`, label, note, quantity, signed: true, panes: change },
    ];
  });
}

function Compared({ solutions }: { solutions: Pair<Solution> }) {
  const fields = useMemo(() => {
    const [{ model: a }, { model: b }] = solutions;
    return isEqual(a.points, b.points) && isEqual(a.corners, b.corners) && pairFields(solutions);
  }, [solutions]);
  const markers = useMemo(() => {
    const theirs = new Set(solutions[1].markers.map((marker) => JSON.stringify(marker)));
    return solutions[0].markers.filter((marker) => theirs.has(JSON.stringify(marker)));
  }, [solutions]);
  if (!fields) return <p class="hint">The meshes differ, so their fields are not compared.</p>;
  // Both panes get the same wells and paths, so only what holds for both is drawn.
  const solution = { ...solutions[0], markers, paths: NO_PATHS };
  return <FieldViewer solution={solution} fields={fields} name="comparison" />;
}

export function ComparedFields({ jobs }: { jobs: Pair<{ id: string; result: Result }> }) {
  const [first, second] = jobs;
  const solutions = useLoad(
    async (signal): Promise<Pair<Solution>> => [
      await loadSolution(first.id, first.result, signal),
      await loadSolution(second.id, second.result, signal),
    ],
    [first.id, second.id],
  );
  return <Await value={solutions}>{(data) => <Compared solutions={data} />}</Await>;
}
