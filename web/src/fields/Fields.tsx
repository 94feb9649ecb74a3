// The fields of a job that has succeeded: all of them, or for its summary the first.
import { Box } from "lucide-preact";
import { useMemo } from "preact/hooks";
import type { Result } from "../api/types";
import { useLoad } from "../api/useLoad";
import { link } from "../app/router";
import { count } from "../ui/format";
import { Await, Empty } from "../ui/states";
import { FieldViewer } from "./FieldViewer";
import { fieldsOf } from "./quantities";
import { loadSolution, type Solution } from "./solution";
import { TimeSlider, useOutput } from "./TimeSlider";

/** The summary does not fetch the fields of a larger mesh unasked. */
const MAX_CELLS_UNASKED = 100_000;

interface Props {
  id: string;
  name: string;
  result: Result;
  brief: boolean;
}

function AtOneTime({ solution, name, brief }: Props & { solution: Solution }) {
  const output = useOutput(solution);
  const { arrays } = output;
  const fields = useMemo(() => fieldsOf({ ...solution, arrays }), [solution, arrays]);
  const footer = output.times.length > 1 && <TimeSlider {...output} />;
  return <FieldViewer {...{ solution, fields, name, brief, footer }} />;
}

function Loader(props: Props) {
  const { id, result } = props;
  const solution = useLoad((signal) => loadSolution(id, result, signal), [id]);
  return (
    <Await value={solution} text={`Loading ${count(result.mesh.cells)} cells…`}>
      {(data) => <AtOneTime {...props} solution={data} />}
    </Await>
  );
}

export function Fields(props: Props) {
  const { cells } = props.result.mesh;
  const open = <a href={link(`jobs/${props.id}/fields`)}>Open all fields</a>;
  const waits = props.brief && cells > MAX_CELLS_UNASKED;
  return (
    <section class="card field-card" aria-label="Fields">
      {waits ? (
        <Empty icon={Box} title={`Fields on ${count(cells)} cells`}>
          {open}
        </Empty>
      ) : (
        <>
          {props.brief && open}
          <Loader {...props} />
        </>
      )}
    </section>
  );
}
