// A line plot of series that need not share their x values.
import { useEffect, useRef } from "preact/hooks";
import uPlot from "uplot";
import { dark, themeColor } from "../app/theme";
import { number } from "./format";
import { useStore } from "./store";

export interface Series {
  label: string;
  /** The line breaks where y is null. */
  points: [x: number, y: number | null][];
  /** A dashed guide, such as ideal scaling. */
  guide?: boolean;
  dashed?: boolean;
  /** Its place in the palette, if that is not its place among the series. */
  colour?: number;
}

export interface Axis {
  label: string;
  log?: boolean;
  /** Ticks fall on whole numbers only. */
  whole?: boolean;
  /** The names of the values 0, 1, 2... on an axis of categories. */
  names?: string[];
}

const HEIGHT = 290;
const PALETTE_SIZE = 8;
const FONT = '12px "Inter Variable", sans-serif';
const WHOLE_STEPS = [1, 10, 100, 1e3, 1e4, 1e5].flatMap((step) => [step, 2 * step, 5 * step]);

/** The ticks in each decade, for an axis of more than so many decades. */
const LOG_TICKS: [number, number[]][] = [
  [3, [1]],
  [1.5, [1, 3]],
  [0.5, [1, 2, 5]],
  [0, [1, 1.2, 1.5, 2, 3, 4, 5, 6, 8]],
];

// Logarithms are taken here: uPlot's own scale has no ticks below 1e-22 or within a decade.
const toScale = (axis: Axis, value: number) => (axis.log ? Math.log10(value) : value);

function text(axis: Axis, scaled: number | null, digits = 5) {
  if (scaled == null) return "";
  if (axis.names) return axis.names[scaled] ?? "";
  return number(axis.log ? 10 ** scaled : scaled, digits);
}

/** With enough digits to tell neighbours apart. */
function tickTexts(axis: Axis, ticks: number[]) {
  const [first = 0, second = 1] = ticks;
  const closeness = axis.log ? 1 : Math.max(...ticks.map(Math.abs)) / (second - first);
  const digits = Math.min(Math.max(Math.ceil(Math.log10(closeness)) + 2, 4), 10);
  return ticks.map((tick) => text(axis, tick, digits));
}

/** Round values between two logarithms: powers of ten, or finer ones in a short range. */
function logTicks(min: number, max: number) {
  const span = max - min;
  const stride = Math.ceil(span / 6);
  const [, multiples = []] = LOG_TICKS.find(([decades]) => span > decades) ?? [];
  const ticks = [];
  for (let power = Math.floor(min / stride) * stride; power <= max; power += stride)
    ticks.push(...multiples.map((multiple) => power + Math.log10(multiple)));
  return ticks.filter((tick) => tick >= min && tick <= max);
}

function axisOptions(axis: Axis, size: number, space: number): uPlot.Axis {
  return {
    label: axis.label,
    size,
    space,
    font: FONT,
    labelFont: FONT,
    labelSize: 22,
    stroke: themeColor("muted"),
    grid: { stroke: themeColor("line"), width: 1 },
    ticks: { show: false },
    values: (_, ticks) => tickTexts(axis, ticks),
    ...(axis.log && { splits: (_plot, _index, min, max) => logTicks(min, max) }),
    ...((axis.whole || axis.names) && { incrs: WHOLE_STEPS }),
  };
}

function padded(_: uPlot, min: number | null, max: number | null): [number, number] {
  if (min === null || max === null) return [0, 1];
  const margin = Math.max((max - min) * 0.06, Math.abs(max) * 1e-3) || 1;
  return [min - margin, max + margin];
}

function options(series: Series[], x: Axis, y: Axis, width: number): uPlot.Options {
  const lines = series.map(({ label, guide, dashed, colour, points }, index): uPlot.Series => {
    const stroke = themeColor(guide ? "muted" : `series-${(colour ?? index) % PALETTE_SIZE}`);
    return {
      label,
      stroke,
      width: guide ? 1 : 2,
      dash: guide || dashed ? [6, 5] : undefined,
      points: { show: !guide && points.length < 60, size: 6, fill: stroke },
      value: (_, value) => text(y, value),
    };
  });
  return {
    width,
    height: HEIGHT,
    scales: { x: { time: false, range: padded }, y: { range: padded } },
    axes: [axisOptions(x, 28, 80), axisOptions(y, 64, 36)],
    series: [{ label: x.label, value: (_, value) => text(x, value) }, ...lines],
    cursor: { drag: { x: false, y: false }, y: false },
  };
}

function aligned(series: Series[], x: Axis, y: Axis): uPlot.AlignedData {
  const lookups = series.map(({ points }) => {
    const scaled = points.map(([a, b]) => [toScale(x, a), b === null ? b : toScale(y, b)] as const);
    return new Map(scaled.filter((point) => point.every((v) => v === null || Number.isFinite(v))));
  });
  const xs = [...new Set(lookups.flatMap((lookup) => [...lookup.keys()]))].sort((a, b) => a - b);
  // uPlot draws a line across what is undefined, and breaks it at null.
  return [xs, ...lookups.map((lookup) => xs.map((at) => lookup.get(at)))];
}

/** Whether values are all positive, and so far apart that only a log scale shows them. */
export function spansDecades(values: number[]) {
  const sorted = Float64Array.from(values.filter(Number.isFinite)).sort();
  const [min = 0, max = 0] = [sorted[0], sorted.at(-1)];
  return min > 0 && max / min >= 50;
}

export function Plot({ series, x, y }: { series: Series[]; x: Axis; y: Axis }) {
  const host = useRef<HTMLElement>(null);
  const plot = useRef<uPlot>();
  const shape = JSON.stringify([series.map(({ label }) => label), x, y, useStore(dark)]);

  useEffect(() => {
    const element = host.current;
    if (!element) return;
    const made = new uPlot(options(series, x, y, element.clientWidth), [[]], element);
    const resizing = new ResizeObserver(() =>
      made.setSize({ width: element.clientWidth, height: HEIGHT }),
    );
    resizing.observe(element);
    plot.current = made;
    return () => {
      resizing.disconnect();
      made.destroy();
    };
  }, [shape]);
  useEffect(() => plot.current?.setData(aligned(series, x, y)), [series, shape]);

  return <figure ref={host} class="plot" aria-label={`${y.label} against ${x.label}`} />;
}
