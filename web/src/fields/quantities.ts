// The fields that a result offers, derived from the arrays of its solution.vtu.
import type { Result } from "../api/types";
import { boundsActed, STAGES } from "../jobs/stages";
import { capitalise } from "../ui/format";
import type { Quantity } from "../ui/units";
import { extent, type Model } from "./model";
import { at, type DataArray } from "./vtu";

/** As in the result's `significant_percent`: a share of the pressure's range. */
const SIGNIFICANT = 1e-6;
const TENSOR_COMPONENTS = ["xx", "yy", "zz", "xy", "yz", "xz"];

export interface Scalars {
  title: string;
  /** NaN where there is no value. */
  scalars: DataArray;
  vectors?: DataArray;
  /** -1, 0 or 1, like the scalars on nodes or cells. */
  violations?: ArrayLike<number>;
}

export interface Field {
  key: string;
  label: string;
  note?: string;
  quantity: Quantity;
  log?: boolean;
  signed?: boolean;
  /** It is a potential, and first shown with contours. */
  contours?: boolean;
  /** Its values number categories, which this names. */
  category?: (value: number) => string;
  /** What a cell with no value is. */
  missing?: string;
  /** Over all times, so that the colours keep their meaning from one to the next. */
  range?: [number, number];
  /** One or two, the last being the final answer. Computed only when shown. */
  panes: () => Scalars[];
}

/** What the fields come from. The arrays may be those of an earlier time than the model's own. */
export interface Source {
  model: Model;
  arrays: Map<string, DataArray>;
  result: Result;
  /** The conductivity of a unit of permeability, if the job uses heads. */
  conductivityScale?: number;
}

type Described = Omit<Field, "key" | "panes">;

const TRACED = { quantity: "time", log: true, missing: "Stagnant" } as const;

/** The arrays that are shown just as they are, in the order in which they are offered. */
const PLAIN: Record<string, Described> = {
  time_from_inflow: {
    ...TRACED,
    label: "Time from inflow",
    note: "How long the fluid in each cell has been in the model.",
  },
  time_to_outflow: {
    ...TRACED,
    label: "Time to outflow",
    note: "How long the fluid in each cell will take to leave the model.",
  },
  porosity: { label: "Porosity", quantity: "none" },
  thickness: { label: "Thickness", quantity: "length" },
  storage: { label: "Storage", quantity: "storage" },
  error_share: {
    label: "Share of the error",
    note: "Where the intervals of the flows get their width, and so where to refine the mesh.",
    quantity: "none",
    log: true,
  },
  disagreement: {
    label: "Disagreement",
    note: "Where two formulations differ, and so where a finer mesh would help most.",
    quantity: "none",
    log: true,
  },
};

/** Arrays that other fields are made from. Any that is in neither list is offered in SI units. */
const INGREDIENTS =
  /^(pressure|head|velocity|violation|mass_defect|face_flux|permeability|region|source_cell|origin|destination)(_unconstrained)?$/;

function derive({ values, components, onNodes }: DataArray, value: (first: number) => number) {
  const derived = new Float64Array(values.length / components);
  for (let i = 0; i < derived.length; i++) derived[i] = value(i * components);
  return { values: derived, components: 1, onNodes };
}

/** Tracing writes -1 where it has no value. */
const withoutNegatives = (array: DataArray) =>
  derive(array, (i) => (at(array.values, i) < 0 ? Number.NaN : at(array.values, i)));

function vectorPane(title: string, vectors: DataArray): Scalars {
  const v = vectors.values;
  const speed = (i: number) => Math.sqrt(at(v, i) ** 2 + at(v, i + 1) ** 2 + at(v, i + 2) ** 2);
  return { title, scalars: derive(vectors, speed), vectors };
}

export function difference(after: DataArray, before: DataArray): DataArray {
  const values = Float64Array.from(after.values).map((value, i) => value - at(before.values, i));
  return { ...after, values };
}

function significant(violation: DataArray, pressure: DataArray) {
  const [min, max] = extent(pressure.values);
  const least = SIGNIFICANT * (max - min);
  const sign = (value: number) => (Math.abs(value) > least ? Math.sign(value) : 0);
  return derive(violation, (i) => sign(at(violation.values, i))).values;
}

const single = (key: string, described: Described, scalars: () => DataArray): Field => ({
  key,
  ...described,
  panes: () => [{ title: described.label, scalars: scalars() }],
});

/** The ranges of pressure and head over all times. That of the head is known only where it is
 * proportional to the pressure, as it is without gravity. */
function rangesInTime({ model: { arrays }, result: { series } }: Source) {
  if (!series) return {};
  const pressure = extent([...(series.pressure.min ?? []), ...(series.pressure.max ?? [])]);
  const heads = arrays.get("head")?.values ?? [];
  const pressures = arrays.get("pressure")?.values ?? [];
  const largest = (values: ArrayLike<number>) => Math.max(...extent(values).map(Math.abs));
  const [mostHead, mostPressure] = [largest(heads), largest(pressures)];
  const ratio = mostHead / mostPressure;
  const misfit = Float64Array.from(heads).map((head, i) => head - ratio * at(pressures, i));
  const isProportional = largest(misfit) < SIGNIFICANT * mostHead;
  const head: Field["range"] = [ratio * pressure[0], ratio * pressure[1]];
  return { pressure, head: isProportional ? head : undefined };
}

function flowFields(source: Source): Field[] {
  const { arrays, result } = source;
  const array = (name: string) => arrays.get(name) as DataArray;
  const both = boundsActed(result) && arrays.has("violation");
  const ranges = rangesInTime(source);
  const pressureBefore = (): Scalars => {
    const scalars = array("pressure_unconstrained");
    const violations = significant(array("violation"), scalars);
    return { title: STAGES.unconstrained, scalars, violations };
  };
  const head = { label: "Head", quantity: "head", contours: true, range: ranges.head } as const;
  const fields: Field[] = [
    {
      key: "pressure",
      label: "Pressure",
      quantity: "pressure",
      contours: !both,
      range: ranges.pressure,
      panes: () => [
        ...(both ? [pressureBefore()] : []),
        { title: both ? STAGES.bounded : "Pressure", scalars: array("pressure") },
      ],
    },
    {
      key: "velocity",
      label: "Velocity",
      note: "Darcy velocity. Colour gives its magnitude, and arrows its direction.",
      quantity: "velocity",
      log: true,
      panes: () => [
        ...(both ? [vectorPane(STAGES.unconstrained, array("velocity_unconstrained"))] : []),
        vectorPane(both ? STAGES.bounded : "Velocity", array("velocity")),
      ],
    },
  ];
  // The head comes first, unless the pressure has a before and an after to show.
  const heads = single("head", head, () => array("head"));
  if (arrays.has("head")) fields.splice(both ? 1 : 0, 0, heads);
  return fields;
}

function boundsFields({ arrays, result }: Source): Field[] {
  if (!boundsActed(result)) return [];
  const array = (name: string) => arrays.get(name) as DataArray;
  const defect: Described = {
    label: "Mass defect",
    note: "Fluid that the final answer adds (red) or removes (blue) without a source.",
    quantity: "rate",
    signed: true,
    log: true,
  };
  const violation: Described = {
    label: "Violation",
    note: "How far the pressure was below (blue) or above (red) its bounds when solved without them.",
    quantity: "pressure",
    signed: true,
  };
  const change: Field = {
    key: "change",
    label: "Change in velocity",
    note: "The velocity with the bounds, less that without them.",
    quantity: "velocity",
    log: true,
    panes: () => [
      vectorPane(change.label, difference(array("velocity"), array("velocity_unconstrained"))),
    ],
  };
  const compared = [change, single("violation", violation, () => array("violation"))];
  return [
    ...(arrays.has("violation") ? compared : []),
    single("mass_defect", defect, () => array("mass_defect")),
  ];
}

function tensorFields({ model, arrays }: Source, quantity: Quantity, scale?: number): Field[] {
  const tensors = arrays.get("permeability");
  if (!tensors || !scale) return [];
  const axes = model.axes.slice(0, model.dimension).map((axis) => "xyz"[axis]);
  return TENSOR_COMPONENTS.flatMap((name, component) => {
    const [min, max] = extent(tensors.values, component, 6);
    const inPlane = [...name].every((axis) => axes.includes(axis));
    if (!inPlane || (min === 0 && max === 0)) return [];
    const described = {
      label: `${capitalise(quantity)} ${name}`,
      quantity,
      log: component < 3,
      signed: component >= 3,
    };
    const scalars = () => derive(tensors, (i) => scale * at(tensors.values, i + component));
    return single(`${quantity === "permeability" ? "k" : "c"}${name}`, described, scalars);
  });
}

function categoryFields({ arrays, result }: Source): Field[] {
  const traced = {
    quantity: "none",
    missing: TRACED.missing,
    category: (index: number) => result.tracing?.names[index] ?? "",
  } as const;
  const categories: Record<string, Described> = {
    origin: { ...traced, label: "Origin", note: "Where most of each cell's fluid came in." },
    destination: {
      ...traced,
      label: "Destination",
      note: "Where most of each cell's fluid leaves.",
    },
    region: { label: "Region", quantity: "none", category: (tag) => `Region ${tag}` },
  };
  return Object.entries(categories).flatMap(([key, described]) => {
    const array = arrays.get(key);
    const [min, max] = extent(array?.values ?? []);
    if (!array || (key === "region" && min === max)) return [];
    return single(key, described, () => withoutNegatives(array));
  });
}

function plainFields({ arrays }: Source): Field[] {
  const unknown = [...arrays.keys()].filter((key) => !PLAIN[key] && !INGREDIENTS.test(key));
  return [...Object.keys(PLAIN), ...unknown].flatMap((key) => {
    const array = arrays.get(key);
    if (array?.components !== 1) return [];
    const label = capitalise(key.replaceAll("_", " "));
    const described = PLAIN[key] ?? { label, quantity: "none", note: "In SI units." };
    return single(key, described, () => (described.missing ? withoutNegatives(array) : array));
  });
}

function elevationField({ model: { points } }: Source) {
  const nodes = { values: points, components: 3, onNodes: true };
  const described = { label: "Elevation", quantity: "length", contours: true } as const;
  return single("elevation", described, () => derive(nodes, (i) => at(points, i + 2)));
}

export const fieldsOf = (source: Source): Field[] => [
  ...flowFields(source),
  ...boundsFields(source),
  ...categoryFields(source),
  ...plainFields(source),
  ...tensorFields(source, "conductivity", source.conductivityScale),
  ...tensorFields(source, "permeability", 1),
  ...(source.model.dimension === 3 ? [elevationField(source)] : []),
];
