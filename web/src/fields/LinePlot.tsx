// The values of a picture along a line that the user drew on it.
import { useEffect, useMemo, useRef } from "preact/hooks";
import type { Vector4 } from "three";
import { CsvButton } from "../ui/csv";
import { Plot, type Series } from "../ui/Plot";
import { useUnit } from "../ui/units";
import { AXIS_NAMES, toMetres } from "./model";
import { distancesAlong, hitPoint, type Line, sampleLine } from "./profile";
import type { Scene } from "./scene";
import { at } from "./vtu";

interface Props {
  scene: Scene;
  line: Line;
  plane: Vector4;
  name: string;
}

export function LinePlot({ scene: { surface, picture }, line, plane, name }: Props) {
  const length = useUnit("length");
  const { layers, legend } = picture;
  const { model } = surface;
  const section = useRef<HTMLElement>(null);
  useEffect(() => section.current?.scrollIntoView({ block: "nearest" }), [line]);
  const samples = useMemo(() => sampleLine(surface, line, plane), [surface, line]);
  const distances = useMemo(
    () => distancesAlong(surface, samples).map((view) => (view * model.size) / length.size),
    [samples, length.size],
  );
  const series = useMemo(
    () =>
      layers.map(
        ({ title, value }): Series => ({
          label: title,
          points: samples.map((hit, i) => [
            at(distances, i),
            (hit && value?.(surface, hit)) ?? null,
          ]),
        }),
      ),
    [distances, layers],
  );
  const x = { label: `Distance toward B, ${length.name}` };
  const y = { label: legend.title ?? "", log: legend.log };

  const table = () => {
    const axes = model.axes.slice(0, model.dimension);
    const titles = layers.map(({ title }) => (layers.length > 1 ? `${title}: ` : "") + y.label);
    const rows = samples.flatMap((hit, i) => {
      if (!hit) return [];
      const point = toMetres(model, hitPoint(surface, hit).toArray());
      const values = layers.map(({ value }) => value?.(surface, hit));
      return [[distances[i], ...point.map((metres) => metres / length.size), ...values]];
    });
    const coordinates = axes.map((axis) => `${AXIS_NAMES[axis]}, ${length.name}`);
    return [[x.label, ...coordinates, ...titles], ...rows];
  };
  return (
    <section ref={section} class="stack" aria-label="Along the line">
      <div class="heading">
        <h3>Along the line</h3>
        <CsvButton name={`${name}-line`} table={table} />
      </div>
      <Plot series={series} x={x} y={y} />
    </section>
  );
}
