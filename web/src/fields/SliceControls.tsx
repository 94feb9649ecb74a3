// The choice of a slice through a 3D model, and of where it lies.
import { Check, Select } from "../ui/controls";
import { number } from "../ui/format";
import { useUnit } from "../ui/units";
import { AXIS_NAMES, INDEX_NAMES, type Model } from "./model";
import { type Slice, sliceIndex, sliceLevel } from "./slices";
import { at } from "./vtu";

const PLANE_STEPS = 200;

export const MIDDLE: Slice = { byIndex: false, axis: 1, share: 0.5, solid: true };

interface Props {
  model: Model;
  slice?: Slice;
  /** The slice alone is shown, whatever the user's choice. */
  alone: boolean;
  set: (slice?: Slice) => void;
}

function Position({ model, slice, set }: Props & { slice: Slice }) {
  const length = useUnit("length");
  const steps = slice.byIndex ? at(model.gridSize ?? [], slice.axis) - 1 : PLANE_STEPS;
  const first = slice.byIndex ? 1 : 0;
  const metres = at(model.centre, slice.axis) + model.size * sliceLevel(model, slice);
  const text = slice.byIndex
    ? `${sliceIndex(model, slice) + 1} of ${steps + 1}`
    : `${number(metres / length.size, Math.abs(metres) > model.size ? 7 : 4)} ${length.name}`;
  return (
    <div class="position">
      <input
        type="range"
        aria-label="Position of the slice"
        aria-valuetext={text}
        min={first}
        max={first + steps}
        value={first + Math.round(steps * slice.share)}
        onInput={({ currentTarget }) =>
          set({ ...slice, share: (currentTarget.valueAsNumber - first) / steps })
        }
      />
      <small class="level">{text}</small>
    </div>
  );
}

export function SliceControls(props: Props) {
  const { model, slice, alone, set } = props;
  const names = [...AXIS_NAMES, ...(model.gridSize ? INDEX_NAMES : [])];
  const choose = (name: string) => {
    const place = names.indexOf(name);
    const byIndex = place >= AXIS_NAMES.length;
    const solid = slice?.byIndex === byIndex ? slice.solid : !byIndex;
    set(place < 0 ? undefined : { ...MIDDLE, ...slice, byIndex, axis: place % 3, solid });
  };
  return (
    <div class="row">
      <Select
        label="Slice"
        value={(slice?.byIndex ? INDEX_NAMES : AXIS_NAMES)[slice?.axis ?? -1] ?? "None"}
        options={alone ? names : ["None", ...names]}
        onChange={choose}
      />
      {slice && <Position {...props} slice={slice} />}
      {slice && !alone && (
        <Check
          label="Slice only"
          on={!slice.solid}
          onChange={(on) => set({ ...slice, solid: !on })}
        />
      )}
    </div>
  );
}
