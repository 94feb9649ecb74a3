// The properties of cells, each in any of its forms; and the fluid, with gravity.
import { escapeKey, isObject, type Json } from "../../api/pointer";
import {
  type Control,
  choice,
  type Measure,
  named,
  type Option,
  quantity,
  type Row,
  rowsOf,
  type Section,
  UNITS,
} from "../form";
import type { Subject } from "./subject";
import { CONDUCTIVITY, isSame, PERMEABILITY } from "./templates";

const MAX_REGIONS = 40;
const GRAVITY = 9.80665;

export interface Property {
  key: string;
  label: string;
  of: Measure;
  /** A value to start from. */
  usual: Json;
  hint?: string;
  isTensor?: boolean;
  /** Whether leaving the key out takes it from the mesh's file. */
  isInMesh?: boolean;
}

function formOf(value: Json | undefined) {
  if (Array.isArray(value)) return Array.isArray(value[0]) ? "matrix" : "axes";
  if (!isObject(value) || "formula" in value) return "uniform";
  return ["principal", "regions", "file", "array"].find((key) => key in value) ?? "other";
}

/** The values along the axes or principal directions, with which another form can start. */
function diagonalOf(value: Json | undefined): Json[] {
  if (Array.isArray(value))
    return value.map((entry, i) => (Array.isArray(entry) ? (entry[i] ?? "") : entry));
  if (!isObject(value) || "formula" in value) return value === undefined ? [] : [value];
  return diagonalOf(isObject(value.regions) ? Object.values(value.regions)[0] : value.principal);
}

function tensorOptions(
  { frame, get }: Subject,
  property: Property,
  pointer: string,
): Record<string, Option> {
  const given = diagonalOf(get(pointer));
  const diagonal = frame.axes.map((_, i) => given[i] ?? given.at(-1) ?? property.usual);
  const matrix = diagonal.map((entry, i) => diagonal.map((_, j) => (i === j ? entry : 0)));
  const option = (label: string, start?: Json): Option => [label, { [pointer]: start }];
  if (!property.isTensor) return { uniform: option("A value or a formula", diagonal[0]) };
  return {
    uniform: option("The same in all directions", diagonal[0]),
    axes: option("Along the axes", diagonal),
    principal: option("Principal values and angles", { principal: diagonal, angle: "0 deg" }),
    matrix: option("A full tensor", matrix),
  };
}

function tensorControls(subject: Subject, property: Property, pointer: string): Control[] {
  const { axes } = subject.frame;
  const entry = (label: string, at: string) => quantity(label, pointer + at, property.of, true);
  const angle = (label: string) => ({
    ...quantity(label, `${pointer}/${label.toLowerCase()}`, "angle", true),
    hint: "0",
  });
  switch (formOf(subject.get(pointer))) {
    case "axes":
      return axes.map((axis, i) => entry(`Along ${axis}`, `/${i}`));
    case "principal":
      return [
        ...axes.map((_, i) => entry(`Principal ${i + 1}`, `/principal/${i}`)),
        ...(subject.isSolid ? ["Angle", "Dip", "Roll"] : ["Angle"]).map(angle),
      ];
    case "matrix":
      return axes.flatMap((row, i) =>
        axes.slice(i).map((column, offset) => ({
          ...entry(row + column, `/${i}/${i + offset}`),
          twins: [`${pointer}/${i + offset}/${i}`],
        })),
      );
    default:
      return [{ ...entry(property.label, ""), hint: property.hint }];
  }
}

function regionRows(subject: Subject, property: Property): Row[] {
  const regions = `/${property.key}/regions`;
  const names = [
    ...new Set([...subject.frame.regions, ...Object.keys(subject.get(regions) ?? {})]),
  ];
  const rows = names.slice(0, MAX_REGIONS).map((name): Row => {
    const pointer = `${regions}/${escapeKey(name)}`;
    const options = tensorOptions(subject, property, pointer);
    const form = choice("Given as", pointer, formOf(subject.get(pointer)), options, [pointer]);
    const values = tensorControls(subject, property, pointer).map((control) => ({
      ...control,
      required: control.pointer === pointer,
    }));
    const isStray = subject.frame.regions.length > 0 && !subject.frame.regions.includes(name);
    const controls = property.isTensor ? [form, ...values] : values;
    return { title: name, controls, entry: isStray ? pointer : undefined };
  });
  if (names.length > MAX_REGIONS)
    rows.push({ title: `${names.length - MAX_REGIONS} more are in the JSON.`, controls: [] });
  return rows;
}

function fileControls(subject: Subject, { key, of }: Property, isArray: boolean): Control[] {
  const arrays = isArray ? (subject.preview?.arrays.map(({ name }) => name) ?? []) : [];
  const [label, hint] = isArray ? ["Array", "its name"] : ["Column or keyword", "the usual name"];
  const [si] = UNITS[of];
  const units = of === "fraction" ? ["%"] : UNITS[of];
  return [
    { ...subject.groups(label, `/${key}/array`, arrays, hint), required: isArray },
    subject.groups("Unit of the values", `/${key}/unit`, units, `${si}, or the file's own`),
  ];
}

export function propertyRows(subject: Subject, property: Property): Row[] {
  const { frame, preview } = subject;
  const pointer = `/${property.key}`;
  const value = subject.get(pointer);
  const form = value === undefined && property.isInMesh ? "own" : formOf(value);

  const simple = tensorOptions(subject, property, pointer);
  const isSimple = value !== undefined && form in simple;
  const everywhere = isSimple ? value : (diagonalOf(value)[0] ?? property.usual);
  const regions = Object.fromEntries(frame.regions.map((name) => [name, everywhere]));
  const array = preview?.arrays[0]?.name;
  const option = (label: string, offered: boolean, start?: Json): Option | false =>
    offered && [label, { [pointer]: start }];
  const source = subject.has("/deck") ? "From the deck" : "From the mesh file";
  const chooser = choice(
    `${property.label} given as`,
    pointer,
    form,
    {
      own: option(source, !!property.isInMesh),
      ...simple,
      regions: option("By region", frame.regions.length > 0 || form === "regions", { regions }),
      array: option("From a mesh array", !!array || form === "array", {
        array: array ?? "",
      }),
      file: option("From a file of values", !!property.isTensor || form === "file", { file: "" }),
    },
    [pointer],
  );

  if (form === "regions") return [{ controls: [chooser] }, ...regionRows(subject, property)];
  if (form === "own" || form === "other") return rowsOf([chooser]);
  if (form === "array") return rowsOf([chooser], fileControls(subject, property, true));
  if (form === "file") {
    const file: Control = {
      kind: "file",
      label: `${property.label} file`,
      pointer: `${pointer}/file`,
    };
    return rowsOf([chooser, file], fileControls(subject, property, false));
  }

  const values = tensorControls(subject, property, pointer);
  if (form !== "uniform") return rowsOf([chooser], values);
  const kept = values.map((one) => ({ ...one, required: property.isTensor || property.isInMesh }));
  return rowsOf(Object.keys(chooser.options).length > 1 ? [chooser, ...kept] : kept);
}

export function rockSection(subject: Subject): Section {
  const { preview, usesHeads } = subject;
  const isDeck = subject.has("/deck");
  const tensor: Property = usesHeads
    ? { key: "conductivity", label: "Conductivity", of: "conductivity", usual: CONDUCTIVITY }
    : { key: "permeability", label: "Permeability", of: "permeability", usual: PERMEABILITY };
  const isInMesh = !usesHeads && (isDeck || !!preview?.permeability);

  const porosity = propertyRows(subject, {
    key: "porosity",
    label: "Porosity",
    of: "fraction",
    usual: 0.2,
    hint: "such as 0.2",
    isInMesh: isDeck || !!preview?.porosity,
  });
  const thickness =
    subject.isSolid && !subject.has("/thickness")
      ? []
      : propertyRows(subject, {
          key: "thickness",
          label: "Thickness",
          of: "length",
          usual: "10 m",
          hint: "1",
        });
  const scalars = [...thickness, ...porosity];
  const arePlain = scalars.every(({ controls }) => controls.length === 1) && scalars.length <= 2;

  return {
    title: usesHeads ? "Aquifer" : "Rock",
    pointers: ["/permeability", "/conductivity", "/porosity", "/thickness"],
    manual: ["properties"],
    rows: [
      ...propertyRows(subject, { ...tensor, isTensor: true, isInMesh }),
      ...(arePlain ? rowsOf(scalars.flatMap(({ controls }) => controls)) : scalars),
    ],
  };
}

function gravityChoice({ frame, has, get, usesHeads }: Subject) {
  const isDeck = has("/deck");
  const zeros = frame.axes.map(() => 0);
  const down = [...zeros.slice(1), -GRAVITY];
  const tilted = [1, ...down.slice(1)];
  const given = get("/gravity");
  const known = isSame(given, down) ? "down" : isDeck && isSame(given, zeros) ? "zero" : "vector";
  const lacksDensity = !isDeck && !usesHeads && !has("/fluid/density");
  const density = lacksDensity && { "/fluid/density": "1000 kg/m3" };
  return choice(
    "Gravity",
    "/gravity",
    given === undefined ? "none" : known,
    {
      none: [isDeck ? "From the deck" : "None", { "/gravity": undefined }],
      zero: isDeck && ["None", { "/gravity": zeros }],
      down: [`Down, along −${frame.axes.at(-1)}`, { "/gravity": down, ...density }],
      vector: ["Another vector", { "/gravity": tilted, ...density }],
    },
    ["/gravity"],
  );
}

export function fluidSection(subject: Subject): Section {
  const { job, has, frame, usesHeads } = subject;
  const isDeck = has("/deck");
  const hint = (water: string) => (isDeck ? "the deck's" : usesHeads ? water : undefined);

  const laws = { constant: "Constant", linear: "Linear", barus: "Barus (exponential)" };
  const law = named("Viscosity law", "/fluid/law", job, {
    ...(isDeck && { "": "From the deck" }),
    ...laws,
  });
  for (const key of ["", "constant"]) {
    const changes = law.options[key]?.[1];
    if (changes) changes["/fluid/beta"] = undefined;
  }
  const thickens = ["linear", "barus"].includes(law.value) || has("/fluid/beta");
  const thickening = [
    quantity("Beta", "/fluid/beta", "perPressure"),
    { ...quantity("Reference pressure", "/fluid/reference_pressure", "pressure"), hint: "0" },
  ];

  const gravity = gravityChoice(subject);
  const density = { ...quantity("Density", "/fluid/density", "density"), hint: hint("1000") };
  const vector = frame.axes.map((x, i) =>
    quantity(`Gravity in ${x}`, `/gravity/${i}`, "acceleration"),
  );
  return {
    title: "Fluid and gravity",
    pointers: ["/fluid", "/gravity"],
    manual: ["job", "fluid"],
    rows: rowsOf(
      [
        { ...quantity("Viscosity", "/fluid/viscosity", "viscosity"), hint: hint("1") },
        { ...law, keeps: ["/fluid/beta"] },
      ],
      thickens ? thickening : [],
      [gravity, density],
      gravity.value === "vector" ? vector : [],
    ),
  };
}
