// Between what is typed in a control and the value that it stands for. Whatever cannot be read
// stays as text, so that the server can say what is wrong with it.
import { isObject, type Json } from "../api/pointer";

const NUMBER = String.raw`[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?`;
const BARE = new RegExp(`^${NUMBER}$`, "i");
const WITH_UNIT = new RegExp(String.raw`^(${NUMBER})(?:\s*([a-df-wµ°%/].*)|\s+(1/.*))$`, "i");

export const readNumber = (typed: string): Json =>
  BARE.test(typed) && Number.isFinite(Number(typed)) ? Number(typed) : typed;

export function showValue(value: Json | undefined): string {
  if (value === undefined) return "";
  return typeof value === "string" ? value : JSON.stringify(value);
}

/** The unit is undefined if there is no value, and empty for SI. */
export function showQuantity(value: Json | undefined): { amount: string; unit?: string } {
  if (value === undefined || value === "") return { amount: "" };
  if (isObject(value) && "formula" in value)
    return { amount: showValue(value.formula), unit: showValue(value.unit) };
  const parts = WITH_UNIT.exec(showValue(value).trim());
  return { amount: parts?.[1] ?? showValue(value), unit: parts?.[2] ?? parts?.[3] ?? "" };
}

/** A unit typed after the number wins over the chosen one, which is empty for SI. */
export function readQuantity(typed: string, unit: string, formula: boolean): Json {
  if (BARE.test(typed)) return unit ? `${typed} ${unit}` : readNumber(typed);
  if (WITH_UNIT.test(typed) || !formula) return typed;
  return { formula: typed, ...(unit && { unit }) };
}

/** Items between commas, each JSON or else bare text: `1e-8, 5 cP, [20, 20]`. */
export function readList(typed: string): Json[] {
  const items = [""];
  let depth = 0;
  for (const [token] of typed.matchAll(/"(?:\\.|[^"\\])*"|./g)) {
    if ("[{(".includes(token)) depth++;
    if ("]})".includes(token)) depth--;
    if (token === "," && depth <= 0) items.push("");
    else items[items.length - 1] += token;
  }
  return items.flatMap((item) => (item.trim() ? [readItem(item.trim())] : []));
}

function readItem(item: string): Json {
  try {
    return JSON.parse(item);
  } catch {
    return readNumber(item);
  }
}

/** In "1, 2, 5 day", a bare number takes the next unit. */
export function readTimes(typed: string): Json[] {
  const items = readList(typed);
  return items.map((item, index) => {
    const unit = items.slice(index).find((next) => showQuantity(next).unit);
    return typeof item === "number" && unit ? `${item} ${showQuantity(unit).unit}` : item;
  });
}

export const showTimes = (value: Json | undefined) =>
  Array.isArray(value)
    ? showList(value.map((item) => (typeof item === "number" ? `${item} s` : item)))
    : showList(value);

export function showList(value: Json | undefined) {
  if (!Array.isArray(value)) return showValue(value);
  const survives = (item: Json) =>
    JSON.stringify(readList(showValue(item))) === JSON.stringify([item]);
  return value.map((item) => (survives(item) ? showValue(item) : JSON.stringify(item))).join(", ");
}
