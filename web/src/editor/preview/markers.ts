// A draft's wells, probes and particles, where they can be drawn already.
import { escapeKey, getAt, type Json } from "../../api/pointer";
import type { Marker } from "../../fields/picture";
import { isPoint, listAt, pointAt } from "../frame";
import { probeNames } from "../sections/reports";
import type { Subject } from "../sections/subject";
import { usesDeckWells } from "../sections/wells";
import { showQuantity } from "../values";

function wellMarker({ preview }: Subject, well: Json, index: number): Marker {
  const name = String(getAt(well, "/name") ?? `well${index + 1}`);
  const firstRate = getAt(well, "/rate/schedule/0/1") ?? getAt(well, "/rate");
  const rate = Number(showQuantity(firstRate).amount);
  const kind = rate > 0 ? "injector" : rate < 0 ? "producer" : "well";
  if (getAt(well, "/cells")) return { name, kind, path: preview?.well_paths[name] ?? [] };
  const points = getAt(well, "/path") ? listAt(well, "/path") : [listAt(well, "/at")];
  return { name, kind, path: points.map((point) => pointAt(point, "")) };
}

export function markersOf(subject: Subject): Marker[] {
  const { job, frame, preview } = subject;
  const wells = listAt(usesDeckWells(subject) ? (preview?.job as Json) : job, "/wells");
  const point = (name: string, at: number[]): Marker => ({ name, kind: "probe", path: [at] });
  const markers = [
    ...wells.map((well, index) => wellMarker(subject, well, index)),
    ...probeNames(job).map((name) => point(name, pointAt(job, `/probes/${escapeKey(name)}`))),
    ...listAt(job, "/particles").map((set, index) =>
      point(String(getAt(set, "/name") ?? `particles${index + 1}`), pointAt(set, "/at")),
    ),
  ];
  const fits = (at: number[]) => isPoint(at) && at.length === frame.axes.length;
  return markers.filter(({ path }) => path.length > 0 && path.every(fits));
}
