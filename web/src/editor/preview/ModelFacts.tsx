// What the job's mesh file or deck brings to the model.
import { getAt, type Json } from "../../api/pointer";
import type { Preview } from "../../api/types";
import { bytes, count, number, plural } from "../../ui/format";
import { Facts } from "../../ui/layout";
import { type Column, Table } from "../../ui/Table";
import { includesOf } from "../files/batch";
import { useUpload } from "../files/references";
import { listAt, widthOf } from "../frame";
import type { Subject } from "../sections/subject";
import { deckUnits } from "../sections/wells";

const MILLIDARCY = 9.869233e-16;
const MAX_NAMES = 12;

/** In a deck's job, a well on a pressure has that as its limit, and this rate in m³/s. */
const UNREACHED_RATE = 1000;

function names(all: string[]) {
  const rest = all.length > MAX_NAMES ? ` and ${all.length - MAX_NAMES} more` : "";
  return all.slice(0, MAX_NAMES).join(", ") + rest;
}

function range(values: Preview["porosity"], unit = "", size = 1) {
  if (!values) return undefined;
  const ends = new Set([values.min, values.max].map((value) => number(value / size, 2)));
  return `${[...ends].join(" to ")} ${unit}`;
}

function describeCells({ dimension, active_cells, grid, nonconforming }: Preview) {
  const layout = grid ? ` active of ${grid.join(" × ")}` : "";
  const faults = grid ? ", with faults" : ", with hanging nodes";
  return `${dimension}D, ${count(active_cells)} cells${layout}${nonconforming ? faults : ""}`;
}

function describeDeck(job: Json | undefined) {
  if (!job) return {};
  const [viscosity, density] = ["viscosity", "density"].map((key) => getAt(job, `/fluid/${key}`));
  const wells = listAt(job, "/wells");
  return {
    Fluid: `${number(Number(viscosity) * 1000, 3)} cP, ${number(Number(density))} kg/m³`,
    Wells: `${plural(wells.length, "well")} on ${getAt(job, "/deck/date")}`,
  };
}

export function ModelFacts({ subject }: { subject: Subject }) {
  const { preview, frame, get, has } = subject;
  const owner = has("/mesh/file") ? "/mesh" : "/deck";
  const file = useUpload(String(get(`${owner}/file`)));
  if (!file) return null;

  const given = Object.keys(get(`${owner}/includes`) ?? {});
  const lacking = preview ? [] : includesOf(file).filter((name) => !given.includes(name));
  const unused = (...keys: string[]) =>
    keys.some(has) ? "(not used: the form gives its own)" : "";
  const permeability = range(preview?.permeability, "mD", MILLIDARCY);
  const porosity = range(preview?.porosity);
  const { start, end, phases } = (owner === "/deck" && file.deck) || {};
  return (
    <Facts
      facts={{
        File: `${file.name}, ${bytes(file.size)}`,
        Includes: names(given),
        "Still to drop": names(lacking),
        Mesh: preview && describeCells(preview),
        Extent: preview && `${frame.axes.map((_, i) => number(widthOf(frame, i))).join(" × ")} m`,
        Boundaries: !has("/deck") && names(frame.boundaries),
        Regions: names(frame.regions),
        Permeability: permeability && `${permeability} ${unused("/permeability", "/conductivity")}`,
        Porosity: porosity && `${porosity} ${unused("/porosity")}`,
        Phases: phases?.join(", "),
        Schedule: preview && start !== end && `${start} to ${end}`,
        ...describeDeck(preview?.job as Json),
      }}
    />
  );
}

export function DeckWells({ preview }: { preview: Preview }) {
  const job = preview.job as Json;
  const wells = listAt(job, "/wells");
  if (wells.length === 0) return <p class="muted">No well flows on this date.</p>;

  const units = deckUnits(job);
  const rateOf = (well: Json) => Number(getAt(well, "/rate") ?? Number.NaN);
  const pressureOf = (well: Json) => getAt(well, "/pressure") ?? getAt(well, "/pressure_limit");
  const isOnRate = (well: Json) => Math.abs(rateOf(well)) < UNREACHED_RATE;
  const columns: Column<Json>[] = [
    { title: "Well", cell: (well) => String(getAt(well, "/name")) },
    { title: "Cells", kind: "number", cell: (well) => listAt(well, "/cells").length },
    {
      title: `Rate in, ${units.rate[1].replace("3", "³")}`,
      kind: "number",
      cell: (well) => number(isOnRate(well) ? rateOf(well) / units.rate[0] : null),
    },
    {
      title: `Pressure, ${units.pressure[1]}`,
      kind: "number",
      cell: (well) => {
        const pressure = number(Number(pressureOf(well)) / units.pressure[0]);
        if (!isOnRate(well) || pressureOf(well) === undefined) return pressure;
        return `${rateOf(well) > 0 ? "≤" : "≥"} ${pressure}`;
      },
    },
  ];
  return <Table label="The deck's wells" columns={columns} rows={wells} />;
}
