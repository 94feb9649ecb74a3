// The series of a job in time as plots, alone or with another job's.
import type { Result } from "../api/types";
import { queryFlag, setQuery, useRoute } from "../app/router";
import { Check, Select, UnitSelect } from "../ui/controls";
import { CsvButton } from "../ui/csv";
import { Card } from "../ui/layout";
import { Plot, type Series, spansDecades } from "../ui/Plot";
import { titled, useUnits } from "../ui/units";
import { chartsOf } from "./timeSeries";

const MAX_CURVES = 16;
const ALL = "All";

interface Props {
  name: string;
  series: NonNullable<Result["series"]>;
  other?: Result["series"];
}

export function OverTime({ name, series, other }: Props) {
  const { query } = useRoute();
  const units = useUnits();
  const charts = chartsOf(series);
  const chart = charts.find(({ title }) => title === query.plot) ?? charts[0];
  if (!chart) return null;
  const [time, unit] = [units("time"), units(chart.quantity)];
  const log = queryFlag(query, "logtime", spansDecades(series.times));
  const labels = chart.curves.map(([label]) => label);
  const only = labels.find((label) => label === query.curve);
  const shown = only ? [only] : labels.slice(0, other ? MAX_CURVES / 2 : MAX_CURVES);

  const linesOf = (of: Props["series"], suffix: string): Series[] => {
    const curves = new Map(chartsOf(of).find(({ title }) => title === chart.title)?.curves);
    return shown.map((label, colour) => ({
      label: label + suffix,
      colour,
      dashed: !!suffix,
      points: (curves.get(label) ?? []).map((value, i) => [
        (of.times[i] ?? 0) / time.size,
        value / unit.size,
      ]),
    }));
  };
  const lines = [...linesOf(series, ""), ...(other ? linesOf(other, ", the other job") : [])];
  const table = () => [
    [titled("Time", time), ...labels.map((label) => `${label}: ${titled(chart.title, unit)}`)],
    ...series.times.map((seconds, i) => [
      seconds / time.size,
      ...chart.curves.map(([, values]) => (values[i] ?? Number.NaN) / unit.size),
    ]),
  ];
  const isCut = !only && labels.length > shown.length;
  return (
    <Card
      title="Over time"
      note={isCut && `The first ${shown.length} of ${labels.length} curves.`}
      actions={!other && <CsvButton name={`${name}-${chart.title}`} table={table} />}
    >
      <div class="toolbar">
        <Select
          label="Plot"
          value={chart.title}
          options={charts.map(({ title }) => title)}
          onChange={(plot) => setQuery({ plot, curve: undefined })}
        />
        <Select
          label="of"
          value={only ?? ALL}
          options={[ALL, ...labels]}
          onChange={(curve) => setQuery({ curve })}
        />
        <UnitSelect unit={unit} />
        <Check label="Log time" {...log} />
      </div>
      <Plot
        series={lines.filter(({ points }) => points.length > 0)}
        x={{ label: titled("Time", time), log: log.on }}
        y={{ label: titled(chart.title, unit) }}
      />
    </Card>
  );
}
