// What a study adds to its job: a name, and the values to vary.
import { escapeKey, getAt, isObject, type Json } from "../api/pointer";
import { settingName } from "../api/settings";
import { type Control, type Section, text } from "./form";

/** Settings worth varying that a job need not spell out, with values to start from. */
const OFTEN_VARIED: Record<string, Json[]> = {
  "/formulation": ["rt0", "tpfa"],
  "/resources/ranks": [1, 2],
  "/bounds": ["auto", "none"],
  "/solver/method": ["auto", "paper"],
};

/** Labels, and what is only varied together with its file. */
const NOT_SETTINGS = /^$|^\/(description|\$schema|mesh\/type)$|\/name$|\/includes\//;

const MAX_POINTERS = 300;

/** VMS is refused for much that a job may have, so it is compared only where it is likely to run. */
function formulationsFor(job: Json | undefined) {
  const has = (key: string) => getAt(job, `/${key}`) !== undefined;
  const suitsVms = !["deck", "time", "flow_diagnostics", "particles", "conductivity"].some(has);
  return suitsVms ? ["rt0", "vms"] : ["tpfa", "mimetic"];
}

export const studyOf = (job: Json) => ({ job, vary: { "/formulation": formulationsFor(job) } });

function pointersIn(value: Json | undefined, pointer = ""): string[] {
  if (typeof value !== "object" || value === null) return [pointer];
  const inner = Object.entries(value).flatMap(([key, item]) =>
    pointersIn(item, `${pointer}/${escapeKey(key)}`),
  );
  const isVector = Array.isArray(value) && value.every((item) => typeof item !== "object");
  return isVector ? [pointer, ...inner] : inner;
}

export function studySections(study: Json): Section[] {
  const job = getAt(study, "/job");
  const given = getAt(study, "/vary");
  const varied = Object.entries(isObject(given) ? given : {});
  const free = [...new Set([...Object.keys(OFTEN_VARIED), ...pointersIn(job)])]
    .filter((at) => !NOT_SETTINGS.test(at) && !varied.some(([key]) => key === at))
    .slice(0, MAX_POINTERS);
  const firstValues = (at: string) => OFTEN_VARIED[at] ?? [getAt(job, at) ?? ""];
  const swap = (old: string, at: string) =>
    Object.fromEntries(varied.map((pair) => (pair[0] === old ? [at, firstValues(at)] : pair)));

  const rows = varied.map(([value]) => {
    const pointer = `/vary/${escapeKey(value)}`;
    const options = [value, ...free].map((at) => [
      at,
      [settingName(at, job), { "/vary": swap(value, at) }],
    ]);
    const controls: Control[] = [
      { kind: "choice", label: "Setting", pointer, value, options: Object.fromEntries(options) },
      { kind: "list", label: "Values", pointer, hint: "between commas", required: true },
    ];
    return { entry: pointer, controls };
  });
  const [next] = free;
  return [
    {
      title: "Study",
      pointers: ["/name"],
      manual: ["studies"],
      rows: [{ controls: [text("Name", "/name", "optional")] }],
    },
    {
      title: "What varies",
      note: "Every combination is run. Put commas between the values, and brackets around a vector.",
      pointers: ["/vary", "/runs"],
      rows,
      actions: next
        ? [["Vary a setting", { [`/vary/${escapeKey(next)}`]: firstValues(next) }]]
        : [],
    },
  ];
}
