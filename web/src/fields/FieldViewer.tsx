// The viewer with a choice among fields. That choice and its look live in the address.
import type { ComponentChildren } from "preact";
import { useMemo } from "preact/hooks";
import { queryFlag, setQuery, useRoute } from "../app/router";
import { Check, Select, UnitSelect } from "../ui/controls";
import { type Unit, useUnit } from "../ui/units";
import { PALETTES } from "./colours";
import { fieldPicture } from "./fieldPicture";
import type { Field } from "./quantities";
import type { Solution } from "./solution";
import { Viewer } from "./Viewer";

/** A reservoir grid is known by its cells, unless they are too small to see. */
const MAX_CELLS_WITH_EDGES = 200_000;

interface Props {
  solution: Solution;
  fields: Field[];
  name: string;
  /** The picture alone, for the summary. */
  brief?: boolean;
  footer?: ComponentChildren;
}

/** An end of the colour range. The address holds it in SI, so that it outlasts a change of unit. */
function RangeEnd({ end, unit }: { end: "from" | "to"; unit: Unit }) {
  const si = useRoute().query[end];
  const set = (value: number) =>
    setQuery({ [end]: Number.isNaN(value) ? undefined : String(value * unit.size) });
  return (
    <input
      type="number"
      step="any"
      class="range-end"
      aria-label={`Colours ${end}`}
      placeholder={end === "from" ? "min" : "max"}
      value={si ? Number((Number(si) / unit.size).toPrecision(10)) : ""}
      onChange={(event) => set(event.currentTarget.valueAsNumber)}
    />
  );
}

const finite = (text?: string) => (Number.isFinite(Number(text)) ? Number(text) : undefined);

export function FieldViewer({ solution, fields, name, brief, footer }: Props) {
  const { query } = useRoute();
  const { model } = solution;
  const field = fields.find(({ key }) => key === query.field) ?? (fields[0] as Field);
  const panes = useMemo(field.panes, [field]);
  const unit = useUnit(field.quantity);
  const [map, palette] = Object.entries(PALETTES).find(([key]) => key === query.map) ?? [
    "Viridis",
    PALETTES.Viridis,
  ];
  const log = queryFlag(query, "log", !!field.log);
  const contours = queryFlag(query, "contours", !!field.contours && model.dimension === 2);
  const lasting = queryFlag(query, "lasting", !brief);
  const marks = queryFlag(query, "marks", true);
  const arrows = queryFlag(query, "arrows", model.dimension === 2);
  const wells = queryFlag(query, "wells", true);
  const paths = queryFlag(query, "paths", true);
  const choices = {
    palette,
    from: finite(query.from),
    to: finite(query.to),
    lasting: lasting.on,
    log: log.on,
    contours: contours.on,
    marks: marks.on,
    arrows: arrows.on,
    markers: wells.on ? solution.markers : undefined,
    paths: paths.on ? solution.paths : undefined,
  };
  const picture = useMemo(
    () => fieldPicture(model, field, panes, { unit, ...choices }),
    [panes, unit.name, ...Object.values(choices)],
  );

  const hasViolations = !!panes[0]?.violations;
  const isGridded = model.dimension === 3 && !!model.gridSize;
  const start = {
    edges: isGridded && model.cellCount < MAX_CELLS_WITH_EDGES,
    sliced: hasViolations,
  };
  const chooseField = (key: string) =>
    setQuery({ field: key, log: undefined, contours: undefined, from: undefined, to: undefined });
  const colouring = !field.category && (
    <>
      <UnitSelect unit={unit} />
      {!field.signed && (
        <Select
          label="Colours"
          value={map}
          options={Object.keys(PALETTES)}
          onChange={(key) => setQuery({ map: key })}
        />
      )}
      <div class="range">
        <span class="muted">Range</span>
        {!field.signed && <RangeEnd end="from" unit={unit} />}
        <RangeEnd end="to" unit={unit} />
      </div>
      {field.range && <Check label="One range for all times" {...lasting} />}
      <Check label="Log scale" {...log} />
      <Check label="Contours" {...contours} />
    </>
  );
  return (
    <Viewer
      {...{ model, picture, start, footer }}
      name={`${name}-${field.key}`}
      inline={!!brief}
      bare={brief}
    >
      <Select
        label="Field"
        value={field.key}
        options={fields.map(({ key, label }) => [key, label])}
        onChange={chooseField}
      />
      {colouring}
      {hasViolations && <Check label="Mark violations" {...marks} />}
      {panes[0]?.vectors && <Check label="Arrows" {...arrows} />}
      {solution.markers.length > 0 && <Check label="Wells and probes" {...wells} />}
      {solution.paths.length > 0 && <Check label="Pathlines" {...paths} />}
    </Viewer>
  );
}
