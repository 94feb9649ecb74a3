// Puts a study's varied values, such as "10 mD" and "1 D", on one scale.
import { UNITS } from "../ui/units";

const QUANTITY = /^\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(.*?)\s*$/i;

/** In SI. Every unit here must have the size that docs/units.md gives it. */
const SIZES = new Map<string, number>([
  ...Object.values(UNITS).flatMap((sizes) => Object.entries(sizes)),
  ...Object.entries({ cm: 1e-2, mm: 1e-3, µm: 1e-6, in: 0.0254, d: UNITS.time.day }),
  ...Object.entries({ Darcy: UNITS.permeability.D, md: UNITS.permeability.mD }),
  ...Object.entries({ µD: 1e-6 * UNITS.permeability.D, nD: 1e-9 * UNITS.permeability.D }),
  ...Object.entries({ GPa: 1e9, psia: UNITS.pressure.psi, cP: 1e-3, P: 0.1, mPa: 1e-3 }),
  ...Object.entries({ L: 1e-3, stb: UNITS.volume.bbl, kg: 1, g: 1e-3, "1": 1, "%": 1e-2 }),
  ...Object.entries({ rad: 1, deg: Math.PI / 180, "°": Math.PI / 180 }),
]);

/** The size of terms that are multiplied, or divided after a "/"; NaN if one is unknown. */
function unitSize(unit: string) {
  const plain = unit.replace("²", "2").replace("³", "3");
  let size = 1;
  for (const [, joint, term = ""] of plain.matchAll(/([/*·.]?)\s*([^\s/*·.]+)/g)) {
    const [, name = term, power = "1"] = /^(\D+?)\^?(-?\d)$/.exec(term) ?? [];
    size *= (SIZES.get(name) ?? Number.NaN) ** (joint === "/" ? -power : +power);
  }
  return size;
}

/** The cells in the commonest of their units. Undefined unless all are quantities in known units,
 * or in one and the same. An empty cell is NaN. */
export function onOneScale(cells: unknown[]) {
  const parsed = cells.map((cell) => {
    if (cell == null) return { value: Number.NaN };
    const match = typeof cell === "object" ? null : QUANTITY.exec(String(cell));
    return match ? { value: Number(match[1]), unit: match[2] } : undefined;
  });
  if (parsed.includes(undefined)) return undefined;

  const uses = new Map<string, number>();
  for (const cell of parsed)
    if (cell?.unit !== undefined) uses.set(cell.unit, (uses.get(cell.unit) ?? 0) + 1);
  const [[unit] = [""]] = [...uses].sort(([, a], [, b]) => b - a);
  if (uses.size > 1 && [...uses.keys()].some((name) => Number.isNaN(unitSize(name))))
    return undefined;
  const factor = (own = unit) => (own === unit ? 1 : unitSize(own) / unitSize(unit));
  return { unit, values: parsed.map((cell) => (cell?.value ?? 0) * factor(cell?.unit)) };
}
