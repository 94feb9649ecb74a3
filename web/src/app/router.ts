// Addresses live after the "#", so the server needs no route for them and a reload keeps the view.
import { Store, useStore } from "../ui/store";

type Query = Record<string, string | undefined>;

function read() {
  const [path = "", search = ""] = location.hash.replace(/^#\/?/, "").split("?");
  const query: Query = Object.fromEntries(new URLSearchParams(search));
  return { path: path.split("/").filter(Boolean), query };
}

const route = new Store(read());
addEventListener("hashchange", () => route.set(read()));

export const useRoute = () => useStore(route);

export function link(path: string, query: Query = {}) {
  const given = Object.entries(query).filter((entry): entry is [string, string] => !!entry[1]);
  return `#/${path}${given.length ? `?${new URLSearchParams(given)}` : ""}`;
}

export function navigate(path: string, query?: Query) {
  location.hash = link(path, query);
}

/** The properties of a checkbox whose state lives in the address. */
export const queryFlag = (query: Query, key: string, usual: boolean) => ({
  on: query[key] ? query[key] === "on" : usual,
  onChange: (on: boolean) => setQuery({ [key]: on ? "on" : "off" }),
});

/** Changes some of this view's settings in its address, without adding to the history. */
export function setQuery(changes: Query) {
  const { path, query } = route.value;
  history.replaceState(null, "", link(path.join("/"), { ...query, ...changes }));
  route.set(read());
}
