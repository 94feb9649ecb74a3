// Wells: where each lies, and what controls it.
import { getAt, isObject, type Json } from "../../api/pointer";
import {
  type Action,
  applyChanges,
  type Changes,
  check,
  choice,
  type Placing,
  plain,
  quantity,
  type Row,
  type Section,
  type Spot,
  text,
} from "../form";
import { listAt, metres, middleOf } from "../frame";
import { HEAD, PRESSURE, type Subject } from "./subject";
import { isSame } from "./templates";

const LOCATIONS = ["at", "path", "cells"];

/** Sizes in SI, with the names that a job writes. */
const DECK_UNITS = {
  metric: { rate: [1 / 86400, "m3/day"], pressure: [1e5, "bar"] },
  field: { rate: [0.158987294928 / 86400, "bbl/day"], pressure: [6894.757293168, "psi"] },
} as const;

/** The units in which the wells of a deck's job are shown and copied. */
export const deckUnits = (job: Json | undefined) =>
  DECK_UNITS[getAt(job, "/display_units/pressure") === "psi" ? "field" : "metric"];

const locationAt = ({ point, column }: Spot): Record<string, Json> =>
  point.length === 2 ? { at: point } : { path: column.map((z) => [...point.slice(0, 2), z]) };

function relocate(well: string, location: Record<string, Json>): Changes {
  return Object.fromEntries(LOCATIONS.map((key) => [`${well}/${key}`, location[key]]));
}

export const usesDeckWells = ({ has }: Subject) => has("/deck") && !has("/wells");

/** The job's wells replace the deck's whole, so a change starts from a copy of those. */
function deckWells({ preview }: Subject) {
  const units = deckUnits(preview?.job as Json);
  const unitsByKey = { ...units, pressure_limit: units.pressure };
  return listAt(preview?.job as Json, "/wells").map((well) => {
    const readable = Object.entries(unitsByKey).flatMap(([key, [size, unit]]) => {
      const value = getAt(well, `/${key}`);
      if (typeof value !== "number") return [];
      return [[`/${key}`, `${Number((value / size).toPrecision(10))} ${unit}`]];
    });
    return applyChanges(well, Object.fromEntries(readable));
  });
}

export function newWell(subject: Subject): Placing {
  const at = (spot: Spot) => {
    const wells = usesDeckWells(subject) ? deckWells(subject) : subject.list("/wells");
    const names = wells.map((well) => getAt(well, "/name"));
    const rate = subject.usesHeads ? "-500 m3/day" : "10 m3/day";
    const well = { name: subject.freeName("W", names), ...locationAt(spot), radius: "0.1 m", rate };
    return { "/wells": [...wells, well] };
  };
  return { key: "/wells", what: "a well", at };
}

function locationKind({ has, list }: Subject, well: string) {
  if (has(`${well}/cells`)) return "cells";
  if (!has(`${well}/path`)) return "vertical";
  const [top, bottom] = [0, 1].map((end) => list(`${well}/path/${end}`).slice(0, 2));
  return list(`${well}/path`).length === 2 && isSame(top, bottom) ? "vertical" : "path";
}

function locationChoice(subject: Subject, well: string) {
  const { frame, list, isSolid } = subject;
  const kind = locationKind(subject, well);
  const middle = locationAt(middleOf(frame));
  const path = kind === "cells" ? listAt(middle, "/path") : list(`${well}/path`);
  const [x = 0, y = 0, top = 0] = listAt(path, "/0");
  const bottom = listAt(path, `/${path.length - 1}`)[2] ?? 0;
  const through = (heights: Json[]) => ({ path: heights.map((z) => [x, y, z]) });
  const halfway = (metres(top) + metres(bottom)) / 2 || 0;
  return choice(
    "Placed",
    well,
    kind,
    {
      vertical: isSolid
        ? ["Vertically", relocate(well, through([top, bottom]))]
        : ["At a point", relocate(well, middle)],
      path: isSolid && ["Along a path", relocate(well, through([top, halfway, bottom]))],
      cells: (frame.isGrid || kind === "cells") && [
        "In cells",
        relocate(well, { cells: [frame.axes.map(() => 1)] }),
      ],
    },
    LOCATIONS.map((key) => `${well}/${key}`),
  );
}

function cellRows(subject: Subject, cells: string): Row {
  const cellOf = (entry: string) => (isObject(subject.get(entry)) ? `${entry}/cell` : entry);
  const last = subject.list(cellOf(`${cells}/${subject.list(cells).length - 1}`));
  const next = last.map((index, axis) => Number(index) + Number(axis === last.length - 1));
  return {
    controls: [],
    parts: subject.entries(cells, (entry) => ({
      controls: subject.frame.axes.map((_, i) => plain("IJK".charAt(i), `${cellOf(entry)}/${i}`)),
    })),
    actions: [subject.append("Add a cell", cells, next)],
  };
}

function locationRow(subject: Subject, well: string, kind: string): Row {
  const path = `${well}/path`;
  if (kind === "cells") return cellRows(subject, `${well}/cells`);
  if (kind === "path")
    return {
      controls: [],
      parts: subject.entries(path, (point) => ({ controls: subject.coordinates(point) })),
      actions: [subject.append("Add a point", path, subject.list(path).at(-1) ?? [])],
    };
  if (!subject.isSolid) return { controls: subject.coordinates(`${well}/at`) };

  const plan = ["x", "y"].map((axis, i) => ({
    ...quantity(axis, `${path}/0/${i}`, "length"),
    twins: [`${path}/1/${i}`],
  }));
  const ends = ["Top z", "Bottom z"].map((end, i) => quantity(end, `${path}/${i}/2`, "length"));
  return { controls: [...plan, ...ends] };
}

function detailControls(subject: Subject, well: string, isOnRate: boolean) {
  const limitIsHead =
    subject.has(`${well}/head_limit`) ||
    (subject.usesHeads && !subject.has(`${well}/pressure_limit`));
  const limit = limitIsHead
    ? quantity("Head limit", `${well}/head_limit`, "length")
    : quantity("Pressure limit", `${well}/pressure_limit`, "pressure");
  const reference = quantity("Reference elevation", `${well}/reference_elevation`, "length");
  return [
    quantity("Well radius", `${well}/radius`, "length"),
    plain("Skin", `${well}/skin`, "0"),
    ...(isOnRate ? [{ ...limit, hint: "none" }] : []),
    ...(subject.isSolid ? [{ ...reference, hint: "its first point" }] : []),
    ...(subject.isSolid ? [check("Allow crossflow", `${well}/crossflow`, true)] : []),
  ];
}

function wellRow(subject: Subject, well: string): Row {
  const { key, controls, parts, actions } = subject.condition(
    well,
    {
      rate: { option: "Rate", label: "Rate, positive in", of: "rate" },
      pressure: { ...PRESSURE, label: "Bottom-hole pressure" },
      head: HEAD,
    },
    ["pressure_limit", "head_limit"],
  );
  const placed = locationChoice(subject, well);
  const location = locationRow(subject, well, placed.value);
  const isLong = (location.parts?.length ?? 0) > 4;
  const details = detailControls(subject, well, key === "rate");
  const hasChoice = Object.keys(placed.options).length > 1;
  return {
    controls: [text("Well name", `${well}/name`), ...controls],
    parts: [...(isLong ? [] : [location]), ...parts],
    actions,
    placing: {
      key: well,
      what: String(subject.get(`${well}/name`) ?? "the well"),
      at: (spot) => relocate(well, locationAt(spot)),
    },
    more: {
      title: `Radius, skin${key === "rate" ? ", limit" : ""}${hasChoice ? " and placing" : ""}`,
      controls: hasChoice ? [placed, ...details] : details,
      parts: isLong ? [location] : [],
    },
  };
}

function wellActions(subject: Subject): Action[] {
  const shift = (0.1 * subject.list("/wells").length) % 0.5;
  const add: Action = ["Add a well", newWell(subject).at(middleOf(subject.frame, -shift))];
  if (!subject.has("/deck")) return [add];
  if (!usesDeckWells(subject)) return [["Use the deck's", { "/wells": undefined }], add];
  return subject.preview ? [["Edit them", { "/wells": deckWells(subject) }], add] : [];
}

export function wellsSection(subject: Subject): Section {
  const deckNote = usesDeckWells(subject)
    ? "From the deck, at reservoir conditions."
    : "These replace the deck's, whatever the date.";
  return {
    title: "Wells",
    pointers: ["/wells"],
    note: subject.has("/deck") ? deckNote : undefined,
    manual: ["conditions", "wells"],
    rows: subject.entries("/wells", (well) => wellRow(subject, well)),
    actions: wellActions(subject),
  };
}
