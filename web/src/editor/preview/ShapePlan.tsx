// A shape with its holes and regions, from above. It has no cells until the job runs.
import { schemeSet3, schemeTableau10 } from "d3-scale-chromatic";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Json } from "../../api/pointer";
import type { Marker } from "../../fields/picture";
import { number } from "../../ui/format";
import { type Figure, figuresOf, isPoint } from "../frame";

const MARGIN = 24;
const SMALLEST_RADIUS = 2.5;

const centreOf = ({ min, max }: Figure) => max.map((high, axis) => (high + (min[axis] ?? 0)) / 2);

/** Between metres and pixels, with y up. */
class Projection {
  readonly scale: number;
  private readonly centre: number[];

  constructor(
    outline: Figure,
    readonly width: number,
    readonly height: number,
  ) {
    const [across = 1, up = 1] = outline.max.map((high, axis) => high - (outline.min[axis] ?? 0));
    this.scale = Math.min((width - 2 * MARGIN) / across, (height - 2 * MARGIN) / up);
    this.centre = centreOf(outline);
  }

  toPixels([x = 0, y = 0]: number[]): [number, number] {
    const [midX = 0, midY = 0] = this.centre;
    return [this.width / 2 + (x - midX) * this.scale, this.height / 2 - (y - midY) * this.scale];
  }

  toMetres(left: number, top: number) {
    const [midX = 0, midY = 0] = this.centre;
    return [
      midX + (left - this.width / 2) / this.scale,
      midY - (top - this.height / 2) / this.scale,
    ];
  }
}

export const isDrawable = ({ min, max }: Figure) =>
  isPoint(min) && isPoint(max) && max.slice(0, 2).every((high, axis) => high > (min[axis] ?? 0));

function Outline(props: { figure: Figure; view: Projection; fill: string; stroke: string }) {
  const { figure, view, ...style } = props;
  if (!isDrawable(figure)) return null;
  if (figure.corners)
    return (
      <polygon points={figure.corners.map((at) => view.toPixels(at)).join(" ")} style={style} />
    );
  const [cx, cy] = view.toPixels(centreOf(figure));
  const radius = (((figure.max[0] ?? 0) - (figure.min[0] ?? 0)) / 2) * view.scale;
  return <circle cx={cx} cy={cy} r={Math.max(radius, SMALLEST_RADIUS)} style={style} />;
}

function Mark({ marker: { name, kind, path }, view }: { marker: Marker; view: Projection }) {
  const points = path.map((at) => view.toPixels(at));
  const [x, y] = points[0] ?? [0, 0];
  const isProbe = kind === "probe";
  return (
    <g class="mark">
      <polyline points={points.join(" ")} />
      {isProbe ? <path d={`M${x} ${y - 5}l5 5l-5 5l-5-5z`} /> : <circle cx={x} cy={y} r={5} />}
      <text x={x + 8} y={isProbe ? y + 15 : y - 7}>
        {name}
      </text>
    </g>
  );
}

/** A round length of about a fifth of the picture. */
function ScaleBar({ view }: { view: Projection }) {
  const rough = view.width / 5 / view.scale;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const length = decade * ([5, 2].find((times) => times * decade <= rough) ?? 1);
  const bottom = view.height - 10;
  return (
    <g class="scale">
      <path d={`M12 ${bottom - 4}v4h${length * view.scale}v-4`} />
      <text x={12} y={bottom - 9}>
        {length >= 1000 ? `${number(length / 1000)} km` : `${number(length)} m`}
      </text>
    </g>
  );
}

function useSize() {
  const element = useRef<SVGSVGElement>(null);
  const [size, setSize] = useState<[width: number, height: number]>([400, 300]);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([entry]) => {
      if (entry?.contentRect.width) setSize([entry.contentRect.width, entry.contentRect.height]);
    });
    if (element.current) observer.observe(element.current);
    return () => observer.disconnect();
  }, []);
  return { element, size };
}

interface Props {
  job: Json;
  markers: Marker[];
  onPick: (point: number[]) => void;
}

export function ShapePlan({ job, markers, onPick }: Props) {
  const { outline, holes, regions } = figuresOf(job);
  const { element, size } = useSize();
  const [pointed, setPointed] = useState<number[]>();
  const view = new Projection(outline, ...size);
  const under = ({ clientX, clientY }: MouseEvent) => {
    const { left = 0, top = 0 } = element.current?.getBoundingClientRect() ?? {};
    return view.toMetres(clientX - left, clientY - top);
  };

  const edge = (index: number) => schemeTableau10[index % schemeTableau10.length] ?? "";
  const area = (index: number) => schemeSet3[index % schemeSet3.length] ?? "";
  const swatches = [
    ...[outline, ...holes].map(({ name }, index) => [edge(index), `${name} (boundary)`]),
    ...regions.map(({ name }, index) => [area(index + 1), `${name} (region)`]),
  ];
  return (
    <div class="plan">
      {/* biome-ignore lint/a11y/useKeyWithClickEvents: each place can also be typed in the form. */}
      <svg
        ref={element}
        role="img"
        aria-label="The shape from above"
        onClick={(event) => onPick(under(event))}
        onPointerMove={(event) => setPointed(under(event))}
        onPointerLeave={() => setPointed(undefined)}
      >
        <Outline figure={outline} view={view} fill={area(0)} stroke={edge(0)} />
        {regions.map((figure, i) => (
          <Outline key={i} figure={figure} view={view} fill={area(i + 1)} stroke="none" />
        ))}
        {holes.map((figure, i) => (
          <Outline key={i} figure={figure} view={view} fill="var(--stage)" stroke={edge(i + 1)} />
        ))}
        {markers.map((marker, i) => (
          <Mark key={i} marker={marker} view={view} />
        ))}
        <ScaleBar view={view} />
      </svg>
      {pointed && (
        <small class="place">
          x {number(pointed[0], 3)}, y {number(pointed[1], 3)} m
        </small>
      )}
      <div class="legend">
        {swatches.map(([background, label]) => (
          <span key={label} class="swatch">
            <i style={{ background }} /> {label}{" "}
          </span>
        ))}
      </div>
      <p class="hint">
        {outline.min.length === 3 && "Seen from above. "}The cells are made when the job runs,
        finest at wells and holes.
      </p>
    </div>
  );
}
