// The budget of flows. A result counts a boundary's flow outward, but here all are positive into
// the model, so that the rows add up to the imbalance.
import type { Result, Stage } from "../api/types";
import { finalStage } from "./stages";

/** Of the named sources' flows: what they leave of the total is no source below this share. */
const ROUND_OFF = 1e-12;

export interface Entry {
  kind: "Well" | "Boundary" | "Source" | "";
  name: string;
  flow: number;
  /** The true flow is proved to lie within it. */
  interval?: [number, number];
  /** At a well, or at a boundary with a total rate. */
  pressure?: number;
  head?: number;
  isFromBounds?: boolean;
}

export const entryTitle = ({ kind, name }: Entry) => `${kind} ${name}`.trim();

export const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

/** A user's name may be that of something which every object has, such as "constructor". */
export const named = <T>(table: Record<string, T> | undefined, name: string) =>
  table && Object.hasOwn(table, name) ? table[name] : undefined;

function boundaryEntries(stage: Stage, accuracy: Result["accuracy"]) {
  return Object.entries(stage.flow.boundaries).map(([name, outward]): Entry => {
    const proved = named(accuracy?.intervals, name);
    return {
      kind: "Boundary",
      name,
      flow: -outward,
      interval: proved && [-proved.upper, -proved.lower],
      pressure: named(stage.boundary_pressures, name),
      head: named(stage.boundary_heads, name),
    };
  });
}

/** `sources` is the total of all, so those with no name are what the named ones leave of it. */
function sourceEntries({ sources, named_sources = {} }: Stage["flow"]): Entry[] {
  const entries = Object.entries(named_sources).map(
    ([name, flow]): Entry => ({ kind: "Source", name, flow }),
  );
  const flows = Object.values(named_sources);
  const rest = sources - sum(flows);
  if (Math.abs(rest) <= ROUND_OFF * sum(flows.map(Math.abs))) return entries;
  return [...entries, { kind: "", name: flows.length ? "Other sources" : "Sources", flow: rest }];
}

export function budgetOf(result: Result, stage = finalStage(result)): Entry[] {
  const { wells, storage, bounds_added, bounds_removed } = stage.flow;
  const entries = [
    ...Object.entries(wells).map(
      ([name, { rate, pressure, head }]): Entry => ({
        kind: "Well",
        name,
        flow: rate,
        pressure,
        head,
      }),
    ),
    ...boundaryEntries(stage, result.accuracy),
    ...sourceEntries(stage.flow),
  ];
  if (storage !== undefined) entries.push({ kind: "", name: "From storage", flow: storage });
  if (bounds_added + bounds_removed > 0)
    entries.push(
      { kind: "", name: "Added by the bounds", flow: bounds_added, isFromBounds: true },
      { kind: "", name: "Removed by the bounds", flow: -bounds_removed, isFromBounds: true },
    );
  return entries;
}

/** What enters and what leaves, both positive. */
export const totals = (entries: Entry[]) => ({
  inflow: sum(entries.map(({ flow }) => Math.max(flow, 0))),
  outflow: sum(entries.map(({ flow }) => Math.max(-flow, 0))),
});

/** The larger of what the bounds add and remove, as a share of the flow through the model. */
export function boundsShare(result: Result) {
  const { bounds_added, bounds_removed } = finalStage(result).flow;
  const { inflow, outflow } = totals(budgetOf(result).filter((entry) => !entry.isFromBounds));
  const through = Math.min(inflow, outflow) || inflow + outflow;
  return Math.max(bounds_added, bounds_removed) / through;
}
