// Reads the VTU files that Porebound writes: cells of any shape, with raw appended arrays.

export interface DataArray {
  values: ArrayLike<number>;
  components: number;
  onNodes: boolean;
}

export interface Grid {
  /** x, y and z of each node, in metres. */
  points: ArrayLike<number>;
  /** The corners of all cells, as nodes, and where each cell's end. */
  corners: ArrayLike<number>;
  cornerEnds: ArrayLike<number>;
  /** VTK's number for each cell's shape. */
  types: ArrayLike<number>;
  /** For each cell, its number of sides and then each side's number of nodes and those nodes. */
  polyhedra?: { entries: ArrayLike<number>; ends: ArrayLike<number> };
  arrays: Map<string, DataArray>;
}

const TYPES = {
  Float64: Float64Array,
  Float32: Float32Array,
  Int32: Int32Array,
  UInt8: Uint8Array,
};
const CELL_LISTS = ["connectivity", "offsets", "types", "faces", "faceoffsets"];
const MAX_HEADER_BYTES = 65536;
const LENGTH_BYTES = 8;

const unreadable = () => new Error("The file of fields is cut short or in an unknown format.");

const attribute = (tag: string, name: string) => new RegExp(` ${name}="([^"]*)"`).exec(tag)?.[1];

function readBlock(buffer: ArrayBuffer, start: number, type = "") {
  const Type = TYPES[type as keyof typeof TYPES];
  const first = start + LENGTH_BYTES;
  if (!Type || first > buffer.byteLength) throw unreadable();
  const end = first + Number(new DataView(buffer).getBigUint64(start, true));
  if (end > buffer.byteLength) throw unreadable();
  return new Type(buffer.slice(first, end));
}

/** An XML parser is no use here: the file's raw part is not XML. */
export function readVtu(buffer: ArrayBuffer): Grid {
  const text = new TextDecoder("latin1").decode(buffer.slice(0, MAX_HEADER_BYTES));
  const header = /^.*?<AppendedData encoding="raw">\s*_/s.exec(text)?.[0];
  if (!header) throw unreadable();
  const arrays = new Map<string, DataArray>();
  const lists = new Map<string, ArrayLike<number>>();
  let points: ArrayLike<number> | undefined;
  let section = "";
  for (const [tag, name = ""] of header.matchAll(/<(\w+)[^>]*>/g)) {
    if (name !== "DataArray") {
      section = name;
      continue;
    }
    const start = header.length + Number(attribute(tag, "offset"));
    const values = readBlock(buffer, start, attribute(tag, "type"));
    const components = Number(attribute(tag, "NumberOfComponents") ?? 1);
    const arrayName = attribute(tag, "Name") ?? "";
    const onNodes = section === "PointData";
    if (section === "Points") points = values;
    else if (section === "Cells") lists.set(arrayName, values);
    else arrays.set(arrayName, { values, components, onNodes });
  }
  const [corners, cornerEnds, types, entries, ends] = CELL_LISTS.map((name) => lists.get(name));
  if (!points || !corners || !cornerEnds || !types) throw unreadable();
  const polyhedra = entries && ends && { entries, ends };
  return { points, corners, cornerEnds, types, polyhedra, arrays };
}

/** An element that is known to exist. */
export const at = (values: ArrayLike<number>, index: number) => values[index] as number;

/** Where an item starts in a list, given where each one ends. */
export const startOf = (ends: ArrayLike<number>, item: number) => (item ? at(ends, item - 1) : 0);
