// The curves that a job in time offers, with every flow positive into the model.
import type { Result } from "../api/types";
import type { Quantity } from "../ui/units";

type Series = NonNullable<Result["series"]>;
type Curves = [label: string, values: number[] | undefined][];

/** Curves of one quantity, in SI, with a value at each of the series' times. */
export interface Chart {
  title: string;
  quantity: Quantity;
  curves: [label: string, values: number[]][];
}

const negated = (values: number[]) => values.map((value) => -value);

function curvesOf<T>(kind: string, table: Record<string, T> = {}, read: (of: T) => Curves[0][1]) {
  return Object.entries(table).map(([name, of]): Curves[0] => [`${kind} ${name}`, read(of)]);
}

function budgetCurves(budget: Series["cumulative"] | Series["flow"], wells: Curves): Curves {
  const named = Object.values(budget.named_sources ?? {});
  const unnamed = budget.sources.map((total, i) => {
    const rest = named.reduce((left, values) => left - (values[i] ?? 0), total);
    return Math.abs(rest) > 1e-12 * Math.abs(total) ? rest : 0;
  });
  const others: Curves = [
    [named.length ? "Other sources" : "Sources", unnamed],
    ["From storage", budget.storage],
    ["Added by the bounds", budget.bounds_added],
    ["Removed by the bounds", negated(budget.bounds_removed)],
  ];
  return [
    ...wells,
    ...curvesOf("Boundary", budget.boundaries, negated),
    ...curvesOf("Source", budget.named_sources, (values) => values),
    ...others.filter(([, values]) => values?.some(Boolean)),
  ];
}

export function chartsOf(series: Series): Chart[] {
  const { probes, flow, cumulative, pressure } = series;
  const levels = (key: "head" | "pressure", ofBoundaries?: Record<string, number[]>): Curves => [
    ...curvesOf("Probe", probes, (probe) => probe[key]),
    ...curvesOf("Well", flow.wells, (well) => well[key]),
    ...curvesOf("Boundary", ofBoundaries, (values) => values),
  ];
  const rates = curvesOf("Well", flow.wells, ({ rate }) => rate);
  const volumes = curvesOf("Well", cumulative.wells, (values) => values);
  const charts: [string, Quantity, Curves][] = [
    ["Head", "head", levels("head", series.boundary_heads)],
    ["Pressure", "pressure", levels("pressure", series.boundary_pressures)],
    ["Flow into the model", "rate", budgetCurves(flow, rates)],
    ["Volume into the model", "volume", budgetCurves(cumulative, volumes)],
    [
      "Pressure in the model",
      "pressure",
      [
        ["Greatest", pressure.max],
        ["Mean", pressure.mean],
        ["Least", pressure.min],
      ],
    ],
  ];
  return charts
    .map(([title, quantity, curves]) => ({
      title,
      quantity,
      curves: curves.filter((curve): curve is Chart["curves"][0] => !!curve[1]),
    }))
    .filter(({ curves }) => curves.length > 0);
}
