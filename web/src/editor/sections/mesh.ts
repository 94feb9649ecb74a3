// The mesh: a box, a shape with its holes and regions, a file, or a deck.
import type { Json } from "../../api/pointer";
import {
  type Changes,
  type Control,
  check,
  choice,
  named,
  plain,
  quantity,
  type Row,
  rowsOf,
  type Section,
  text,
  UNITS,
} from "../form";
import { meshKind, middleOf, pointAt, rounded, widthOf } from "../frame";
import type { Subject } from "./subject";
import { areUsual, BOX, CUBE, FLUID, PERMEABILITY, SHAPE, usualBoundaries } from "./templates";

const FORMS = ["circle", "box", "polygon", "cylinder"];

/** A mesh's own permeability, and all that a deck gives, go with their file. */
function replaceMesh({ has, get, usesHeads }: Subject, mesh: Json, isShape = false): Changes {
  const follows = areUsual(get("/boundaries")) || (has("/deck") && !has("/boundaries"));
  return {
    "/mesh": mesh,
    "/deck": undefined,
    ...(follows && { "/boundaries": usualBoundaries(usesHeads, isShape) }),
    ...(!usesHeads && {
      "/permeability": get("/permeability") ?? PERMEABILITY,
      "/fluid/viscosity": get("/fluid/viscosity") ?? FLUID.viscosity,
    }),
  };
}

/** The same box in the other dimension. A thickness becomes its height. */
function reshapedBox({ get, list }: Subject, isSolid: boolean) {
  const thickness = get("/thickness");
  const height = typeof thickness === "object" ? undefined : thickness;
  const thirds = { size: height ?? 20, cells: 4, origin: 0 };
  const vectors = Object.entries(thirds).flatMap(([key, third]) => {
    const plan = list(`/mesh/${key}`).slice(0, 2);
    return plan.length > 0 ? [[key, isSolid ? [...plan, third] : plan]] : [];
  });
  return { type: "box", ...Object.fromEntries(vectors) };
}

function kindChoice(subject: Subject) {
  const kind = meshKind(subject.job);
  const isBox = kind === "box" || kind === "cube";
  const box = (isSolid: boolean) =>
    isBox ? { "/mesh": reshapedBox(subject, isSolid) } : replaceMesh(subject, isSolid ? CUBE : BOX);
  const file = kind === "deck" ? (subject.get("/deck") ?? {}) : { file: "" };
  const fromFile = { ...replaceMesh(subject, file), "/mesh/date": undefined };
  return choice(
    "Kind of mesh",
    "/mesh",
    kind,
    {
      box: ["Rectangle", box(false), isBox],
      cube: ["Box in 3D", box(true), isBox],
      shape: ["Shape, meshed for you", replaceMesh(subject, SHAPE, true)],
      file:
        kind === "deck"
          ? ["Only the deck's grid", { ...fromFile, "/permeability": subject.get("/permeability") }]
          : ["Mesh file", { "/mesh": file }],
      deck: ["Eclipse deck", { "/mesh": undefined, "/deck": { file: "" } }],
    },
    ["/mesh", "/deck", ...(subject.has("/deck") ? ["/permeability", "/fluid", "/boundaries"] : [])],
  );
}

/** Each form of shape about the middle of the model, at a share of its size. */
function startingForms({ frame, isSolid }: Subject, share: number) {
  const [x = 0, y = 0] = middleOf(frame).point;
  const radius = rounded(frame, (share * (widthOf(frame, 0) || 200)) / 2, 0);
  const [top, bottom] = isSolid ? middleOf(frame).column : [20, 0];
  const [west, south] = [rounded(frame, x - radius, 0), rounded(frame, y - radius, 0)];
  const [east, north] = [rounded(frame, x + radius, 0), rounded(frame, y + radius, 0)];
  return {
    circle: { center: [x, y], radius },
    rectangle: { origin: [west, south], size: [2 * radius, 2 * radius] },
    polygon: [
      [west, south],
      [east, south],
      [east, y],
      [x, north],
      [west, y],
    ],
    box: { origin: [west, south, bottom], size: [2 * radius, 2 * radius, top - bottom] },
    cylinder: { center: [x, y, bottom], radius, height: top - bottom },
  };
}

function formChoice(subject: Subject, shape: string, isOutline: boolean) {
  const key = FORMS.find((form) => subject.has(`${shape}/${form}`)) ?? "circle";
  const value = key === "box" && !subject.has(`${shape}/box/size/2`) ? "rectangle" : key;
  const keeps = FORMS.map((form) => `${shape}/${form}`);
  const cleared = Object.fromEntries(keeps.map((pointer) => [pointer, undefined]));
  const starts = startingForms(subject, isOutline ? 1 : 0.2);
  const become = (form: string, start: Json) => ({ ...cleared, [`${shape}/${form}`]: start });
  const [flat, solid] = [isOutline || !subject.isSolid, isOutline || subject.isSolid];
  return choice(
    "Form",
    shape,
    value,
    {
      circle: flat && ["Circle", become("circle", starts.circle)],
      rectangle: flat && ["Rectangle", become("box", starts.rectangle)],
      polygon: flat && ["Polygon", become("polygon", starts.polygon)],
      box: solid && ["Box in 3D", become("box", starts.box)],
      cylinder: solid && ["Cylinder", become("cylinder", starts.cylinder)],
    },
    keeps,
  );
}

function polygonRows(subject: Subject, polygon: string): Partial<Row> {
  const last = pointAt(subject.job, `${polygon}/${subject.list(polygon).length - 1}`);
  const between = pointAt(subject.job, `${polygon}/0`).map((x, i) => (x + (last[i] ?? 0)) / 2 || 0);
  return {
    parts: subject.entries(polygon, (corner) => ({
      controls: subject.coordinates(corner),
      placing: subject.placing(corner, "the corner"),
    })),
    actions: [subject.append("Add a corner", polygon, between)],
  };
}

function shapeRow(subject: Subject, shape: string, title: string): Row {
  const isOutline = shape === "/mesh/outline";
  const form = formChoice(subject, shape, isOutline);
  const controls = [text(`${title} name`, `${shape}/name`), form];
  if (form.value === "polygon") return { controls, ...polygonRows(subject, `${shape}/polygon`) };

  if (subject.has(`${shape}/box`)) {
    const corner = subject.coordinates(`${shape}/box/origin`, (axis) => `Least ${axis}`);
    const size = subject.coordinates(`${shape}/box/size`, (axis) => `Size in ${axis}`);
    return { controls, parts: rowsOf(corner, size) };
  }

  const round = `${shape}/${form.value}`;
  const extent: Control[] = [quantity("Radius", `${round}/radius`, "length")];
  if (subject.has(`${round}/axis`))
    extent.push(...subject.coordinates(`${round}/axis`, (axis) => `Axis in ${axis}`));
  else if (subject.isSolid) extent.push(quantity("Height", `${round}/height`, "length"));
  const centre = subject.coordinates(`${round}/center`, (axis) => `Centre ${axis}`);
  const placing = {
    key: round,
    what: "the centre",
    at: ({ point: [x, y] }: { point: number[] }) => ({
      [`${round}/center/0`]: x,
      [`${round}/center/1`]: y,
    }),
  };
  return { controls, parts: rowsOf([...centre, ...extent]), ...(!isOutline && { placing }) };
}

function shapeRows(subject: Subject, kind: Control): Row[] {
  const start = (stem: string, list: string, share: number) => {
    const { circle, cylinder } = startingForms(subject, share);
    const name = subject.freeName(
      stem,
      subject.list(list).map((_, index) => subject.get(`${list}/${index}/name`)),
    );
    return subject.isSolid ? { name, cylinder } : ({ name, circle } as Json);
  };
  const align = check("Align the cells with the anisotropy", "/mesh/align", true);
  return [
    { controls: [kind, plain("Cells, about", "/mesh/cells", "5000")] },
    shapeRow(subject, "/mesh/outline", "Outline"),
    ...subject.entries("/mesh/holes", (hole) => shapeRow(subject, hole, "Hole")),
    ...subject.entries("/mesh/regions", (region) => shapeRow(subject, region, "Region")),
    {
      controls: [align],
      actions: [
        subject.append("Add a hole", "/mesh/holes", start("hole", "/mesh/holes", 0.02)),
        subject.append("Add a region", "/mesh/regions", start("region", "/mesh/regions", 0.4)),
      ],
    },
  ];
}

function fileRows(subject: Subject, kind: Control): Row[] {
  const { job, frame, preview } = subject;
  const arrays = preview?.arrays.filter(({ components }) => components === 1) ?? [];
  const names = arrays.map(({ name }) => name);
  const options: Control[] = [];
  if (names.length > 0 || subject.has("/mesh/regions"))
    options.push(subject.groups("Regions from the array", "/mesh/regions", names, "its groups"));
  if (frame.isGrid || subject.has("/mesh/coordinates"))
    options.push(
      named("Coordinates", "/mesh/coordinates", job, { "": "The grid's", map: "The map's" }),
    );

  const unit = subject.groups("Length unit", "/mesh/unit", UNITS.length, "m, or the file's own");
  const date: Control = { kind: "date", label: "Wells as they stand on", pointer: "/deck/date" };
  return rowsOf([kind, subject.has("/deck") ? date : unit], options);
}

function boxRows(subject: Subject, kind: Control): Row[] {
  const sizes = subject.coordinates("/mesh/size", (axis) => `Size in ${axis}`);
  const cells = subject.frame.axes.map((axis, i) => plain(`Cells in ${axis}`, `/mesh/cells/${i}`));
  const origin = subject.has("/mesh/origin")
    ? subject.coordinates("/mesh/origin", (axis) => `Least ${axis}`)
    : [];
  return rowsOf([kind], sizes, cells, origin);
}

export function meshSection(subject: Subject): Section {
  const kind = kindChoice(subject);
  const rows = { box: boxRows, cube: boxRows, shape: shapeRows, file: fileRows, deck: fileRows };
  return {
    title: "Mesh",
    pointers: ["/mesh", "/deck"],
    manual: subject.has("/deck") ? ["decks"] : ["job", "mesh"],
    rows: rows[meshKind(subject.job)](subject, kind),
  };
}
