// Which property a column, an array or a keyword holds, as far as its name tells.
import type { Json } from "../../api/pointer";

export type Tensor = "permeability" | "conductivity";

/** A direction before or after a stem: "hk", "k33", "PERMZ", "ksat_x (m/day)". */
const TENSOR =
  /^([hv]?)(k|ks|ksat|cond|(?:hydraulic.?)?conductivity|perm|permeability)[_ ]?([xyz]{1,2}|[123]{2}|[hv])?(?![a-z\d])/i;

const TENSOR_SIGNS: Record<Tensor, RegExp> = {
  permeability: /^perm|[_ ([]m?D\b/i,
  conductivity: /^(ks|cond|hydraulic)|[_ ([](c?m|ft)[/_](s|d|day)\b/i,
};

const SCALARS: Record<string, RegExp> = {
  porosity: /^(porosity|poro|por|phie?)(\b|_)/i,
  thickness: /^(thickness|thick)(\b|_)/i,
  specific_storage: /^(specific.?storage|ss)(\b|_)/i,
};

export const PROPERTIES = [...Object.keys(TENSOR_SIGNS), ...Object.keys(SCALARS)];

export const isTensor = (key: string) => Object.hasOwn(TENSOR_SIGNS, key);

/** "k" and "kx" serve both tensors, so they are the `usual` one, which is that of the job's terms. */
export function propertyNamed(name: string, usual: Tensor) {
  if (!TENSOR.test(name)) return Object.keys(SCALARS).find((key) => SCALARS[key]?.test(name));
  if (TENSOR_SIGNS.conductivity.test(name)) return "conductivity";
  return TENSOR_SIGNS.permeability.test(name) ? "permeability" : usual;
}

/** The properties that these names show. Of two tensors, the `usual` one is taken. */
export function propertiesNamed(names: string[], usual: Tensor) {
  const hasIndices = names.some((name) => /^[ij]$/i.test(name));
  const layerIndex = hasIndices ? names.findIndex((name) => /^k$/i.test(name)) : -1;
  const found = names.map((name, index) => index !== layerIndex && propertyNamed(name, usual));
  const isSpare = (key: string) => isTensor(key) && key !== usual && found.includes(usual);
  return PROPERTIES.filter((key) => found.includes(key) && !isSpare(key));
}

/** The `array` of a job that takes a tensor from all of these arrays of its mesh. */
export function tensorArray(names: string[], axes: string[]): Json {
  const parts = names.map((name) => {
    const [, before, stem = "", after] = TENSOR.exec(name) ?? [];
    return { name, stem, direction: (before || after || "").toLowerCase() };
  });
  const plain = parts.find(({ direction }) => !direction);
  if (!plain) return parts[0]?.stem ?? "";

  // As in MODFLOW, "k" holds along each axis that has no "k22" or "k33".
  const directions: Record<string, RegExp> = {
    x: /^(xx?|11)$/,
    y: /^(yy?|22)$/,
    z: /^(zz?|33|v)$/,
  };
  const along = (axis: string) => parts.find(({ direction }) => directions[axis]?.test(direction));
  const list = axes.map((axis) => (along(axis) ?? plain).name);
  return list.every((name) => name === plain.name) ? plain.name : list;
}
