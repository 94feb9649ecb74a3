// The model as it now stands, on which wells and probes are placed by clicking.
import { CircleDot, Diamond, EyeOff } from "lucide-preact";
import { useEffect, useMemo, useRef } from "preact/hooks";
import { messageOf } from "../../api/client";
import type { Preview } from "../../api/types";
import type { MeshPick } from "../../fields/MeshView";
import type { Marker } from "../../fields/picture";
import { Boundary, Empty, lazy } from "../../ui/states";
import type { Changes, Placing } from "../form";
import { figuresOf, meshKind, spotOf } from "../frame";
import { newProbe } from "../sections/reports";
import type { Subject } from "../sections/subject";
import { newWell } from "../sections/wells";
import { markersOf } from "./markers";
import { isDrawable, ShapePlan } from "./ShapePlan";

const MeshView = lazy(async () => (await import("../../fields/MeshView")).MeshView);

function decode(base64: string) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes.buffer;
}

interface CellsProps {
  preview: Preview;
  markers: Marker[];
  onPick: (pick: MeshPick) => void;
}

function Cells({ preview, markers, onPick }: CellsProps) {
  const vtu = useMemo(() => decode(preview.vtu), [preview.vtu]);
  // The view is rebuilt for a new list, which would otherwise come with every keystroke.
  const steadyMarkers = useMemo(() => markers, [JSON.stringify(markers)]);
  const names = (groups: Preview["regions"]) => groups.map(({ name }) => name);
  return (
    <Boundary key={JSON.stringify(preview.extent)}>
      <MeshView
        vtu={vtu}
        name="Mesh"
        regions={names(preview.regions)}
        boundaries={names(preview.boundaries)}
        grid={preview.grid}
        markers={steadyMarkers}
        onPick={onPick}
      />
    </Boundary>
  );
}

function Nothing({ problem, isLoading }: Pick<Props, "problem" | "isLoading">) {
  if (isLoading)
    return (
      <div class="empty">
        <span class="spinner" /> Reading the mesh…
      </div>
    );
  const isTooLarge = /too many cells/.test(JSON.stringify(problem ?? ""));
  const reason = isTooLarge
    ? "It has too many cells to draw, but it can be run."
    : "It appears once the mesh has no mistakes.";
  return (
    <Empty icon={EyeOff} title="No picture of the mesh">
      <p>{problem instanceof Error ? messageOf(problem) : reason}</p>
    </Empty>
  );
}

interface Props {
  subject: Subject;
  problem: unknown;
  isLoading: boolean;
  /** What rows of the form can place, and the key of the one that waits for a click. */
  placings: Placing[];
  armed?: string;
  arm: (key?: string) => void;
  change: (changes: Changes) => void;
}

export function PreviewCard({ subject, placings, armed, arm, change, ...state }: Props) {
  const { job, frame, preview } = subject;
  const card = useRef<HTMLElement>(null);
  const isShape = meshKind(job) === "shape";
  const isShown = isShape ? isDrawable(figuresOf(job).outline) : !!preview;
  const tools = [
    { label: "Place a well", Icon: CircleDot, ...newWell(subject) },
    { label: "Place a probe", Icon: Diamond, ...newProbe(subject) },
  ];
  const placing = [...tools, ...placings].find(({ key }) => key === armed);

  useEffect(() => {
    if (!armed) return;
    card.current?.scrollIntoView({ block: "nearest" });
    const cancel = ({ key }: KeyboardEvent) => key === "Escape" && arm();
    addEventListener("keydown", cancel);
    return () => removeEventListener("keydown", cancel);
  }, [armed]);

  function place({ point, column }: MeshPick) {
    if (placing) change(placing.at(spotOf(frame, point, column)));
    arm();
  }

  const markers = markersOf(subject);
  return (
    <section ref={card} class={`card stack preview ${placing ? "armed" : ""}`} aria-label="Preview">
      <div class="heading">
        <h2>Preview</h2>
        <div class="row">
          {tools.map(({ key, label, Icon }) => (
            <button
              key={key}
              type="button"
              class="button"
              aria-pressed={armed === key}
              disabled={!isShown}
              onClick={() => arm(armed === key ? undefined : key)}
            >
              <Icon size={16} aria-hidden /> {label}
            </button>
          ))}
        </div>
      </div>
      <div class="picture" aria-busy={state.isLoading}>
        {!isShown ? (
          <Nothing {...state} />
        ) : preview ? (
          <Cells preview={preview} markers={markers} onPick={place} />
        ) : (
          <ShapePlan job={job} markers={markers} onPick={(point) => place({ point })} />
        )}
        <p class="placing-hint" aria-live="polite">
          {placing && `Click the model to place ${placing.what}. Esc cancels.`}
        </p>
      </div>
    </section>
  );
}
