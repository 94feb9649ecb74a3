// Numbers and times as people read them. A missing value is a dash.
type Maybe = number | null | undefined;

export const DASH = "–";

export const capitalise = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);

export const count = (value: Maybe) =>
  value == null ? DASH : Math.round(value).toLocaleString("en");

export const plural = (value: number, noun: string) =>
  `${count(value)} ${noun}${value === 1 ? "" : "s"}`;

export function number(value: Maybe, digits = 4): string {
  if (value == null || !Number.isFinite(value)) return DASH;
  const size = Math.abs(value);
  if (size === 0) return "0";
  if (size >= 1e-3 && size < 10 ** Math.max(6, digits))
    return value.toLocaleString("en", { maximumSignificantDigits: digits });
  return value.toExponential(digits - 1).replace(/\.?0*e\+?/, "e");
}

/** `value` is already in per cent. */
export function percent(value: Maybe) {
  if (value == null) return DASH;
  return value > 0 && value < 0.01 ? "< 0.01 %" : `${number(value, 3)} %`;
}

export function duration(seconds: Maybe): string {
  if (seconds == null) return DASH;
  if (seconds < 0.9995) return `${Math.round(Math.max(seconds, 0) * 1000)} ms`;
  if (seconds < 60) return `${number(seconds, 3)} s`;
  const minutes = Math.floor(seconds / 60);
  if (minutes < 60) return `${minutes} min ${Math.floor(seconds % 60)} s`;
  return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function bytes(value: Maybe) {
  if (value == null) return DASH;
  const power = Math.min(4, Math.floor(Math.log10(Math.max(value, 1)) / 3));
  return `${number(value / 1000 ** power, 3)} ${["B", "kB", "MB", "GB", "TB"][power]}`;
}

/** Until now, if there is no end yet. */
export const secondsBetween = (start: string, end?: string | null) =>
  ((end ? Date.parse(end) : Date.now()) - Date.parse(start)) / 1000;

export const dateTime = (time: string) =>
  new Date(time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });

export function ago(time: string) {
  const minutes = Math.floor(secondsBetween(time) / 60);
  if (minutes < 1) return "just now";
  if (minutes < 60) return `${minutes} min ago`;
  return minutes < 24 * 60 ? `${Math.floor(minutes / 60)} h ago` : dateTime(time);
}
