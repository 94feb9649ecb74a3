// A mesh with its named boundaries and regions, on which places can be picked.
import { schemeSet3, schemeTableau10 } from "d3-scale-chromatic";
import { useMemo, useState } from "preact/hooks";
import { Ray, Vector3 } from "three";
import { Select } from "../ui/controls";
import { Loop, sideLoop } from "./cells";
import { categoryColour, categoryPlace, PALETTES, type Palette } from "./colours";
import { extent, type Model, placeGrid } from "./model";
import type { Layer, Legend, Marker, Picture } from "./picture";
import type { Reading } from "./scene";
import { buildSurface } from "./slices";
import type { Surface } from "./surface";
import { Viewer } from "./Viewer";
import { at, readVtu } from "./vtu";

export interface MeshPick {
  /** In metres, along the model's own axes. */
  point: number[];
  region?: string;
  boundary?: string;
  /** On a box or a reservoir grid, counted from 1. */
  ijk?: number[];
  /** In 3D, the elevations of the model's top and bottom at the point. */
  column?: [top: number, bottom: number];
}

interface Props {
  vtu: ArrayBuffer;
  name: string;
  /** The names that the file's arrays `region` and `boundary` count through. */
  regions?: string[];
  boundaries?: string[];
  /** The size of a box or a reservoir grid. */
  grid?: number[];
  markers?: Marker[];
  onPick?: (pick: MeshPick) => void;
}

const MAX_SWATCHES = 24;
const MAX_CELLS_WITH_EDGES = 30_000;

const BOUNDARY_COLOURS: Palette = { ...PALETTES.Viridis, colours: [...schemeTableau10] };
const REGION_COLOURS: Palette = { ...PALETTES.Viridis, colours: [...schemeSet3] };

/** The places of a triangle's groups among their names; -1 is none. */
const groupsOf = ({ model, cell, side }: Surface, triangle: number) => ({
  region: model.arrays.get("region")?.values[at(cell, triangle)] ?? -1,
  boundary: model.arrays.get("boundary")?.values[at(side, triangle)] ?? -1,
});

/** The boundaries of a 2D model, which are lines. */
function outlinesOf(model: Model, boundaries: string[]) {
  const boundaryOf = model.arrays.get("boundary")?.values ?? [];
  const outlines = boundaries.map((_, index) => ({
    colour: categoryColour(index, BOUNDARY_COLOURS),
    nodes: [] as number[],
  }));
  const loop = new Loop();
  for (let cell = 0; cell < model.cellCount; cell++) {
    const first = at(model.firstSide, cell);
    for (let side = first; side < at(model.firstSide, cell + 1); side++) {
      const outline = outlines[at(boundaryOf, side)];
      if (!outline) continue;
      sideLoop(model, cell, side - first, loop);
      outline.nodes.push(loop.node(0), loop.node(1));
    }
  }
  return outlines;
}

function meshPicture(model: Model, mesh: Props, byBoundary: boolean): Picture {
  const { regions = [], boundaries = [] } = mesh;
  const flat = model.dimension === 2;
  const palette = byBoundary ? BOUNDARY_COLOURS : REGION_COLOURS;
  const layer: Layer = {
    title: mesh.name,
    outlines: flat ? outlinesOf(model, boundaries) : undefined,
    place: (surface, vertex) => {
      const { region, boundary } = groupsOf(surface, Math.floor(vertex / 3));
      return categoryPlace(byBoundary ? boundary : region, palette);
    },
    describe: (surface, { triangle }) => {
      const { region, boundary } = groupsOf(surface, triangle);
      return [boundaries[boundary], regions[region]].filter(Boolean).join(", in ");
    },
  };
  const swatches = (named: string[], colours: Palette, kind: string) =>
    named
      .slice(0, MAX_SWATCHES)
      .map((name, i): Legend["swatches"][0] => [categoryColour(i, colours), `${name} (${kind})`]);
  const legend = {
    swatches: [
      ...(flat || byBoundary ? swatches(boundaries, BOUNDARY_COLOURS, "boundary") : []),
      ...(byBoundary ? [] : swatches(regions, REGION_COLOURS, "region")),
    ],
  };
  return { layers: [layer], palette, legend, markers: mesh.markers };
}

/** The elevations at which a vertical line first enters a 3D model and last leaves it. */
function columnAt(model: Model, { x, y }: Vector3): MeshPick["column"] {
  const { positions } = buildSurface(model);
  const down = new Ray(new Vector3(x, y, 1), new Vector3(0, 0, -1));
  const [a, b, c, hit] = [new Vector3(), new Vector3(), new Vector3(), new Vector3()];
  const elevations = [];
  for (let i = 0; i < positions.length; i += 9) {
    a.fromArray(positions, i);
    b.fromArray(positions, i + 3);
    c.fromArray(positions, i + 6);
    if (down.intersectTriangle(a, b, c, false, hit))
      elevations.push(at(model.centre, 2) + model.size * hit.z);
  }
  const [bottom, top] = extent(elevations);
  return top > bottom ? [top, bottom] : undefined;
}

function pickOf({ surface, hit, position, point, ijk }: Reading, mesh: Props): MeshPick {
  const { model } = surface;
  const { region, boundary } = groupsOf(surface, hit.triangle);
  // A point on a vertical side is taken a little way into its cell.
  const middle = new Vector3().fromArray(model.middles, 3 * at(surface.cell, hit.triangle));
  return {
    point,
    ijk,
    region: mesh.regions?.[region],
    boundary: mesh.boundaries?.[boundary],
    column: model.dimension === 3 ? columnAt(model, middle.lerp(position, 0.999)) : undefined,
  };
}

export function MeshView(props: Props) {
  const { vtu, name, boundaries, grid, markers, onPick } = props;
  const model = useMemo(() => ({ ...placeGrid(readVtu(vtu), grid), joinsSources: true }), [vtu]);
  const solid = model.dimension === 3;
  const [shown, show] = useState(solid && boundaries?.length ? "Boundaries" : "Regions");
  const picture = useMemo(
    () => meshPicture(model, props, solid && shown === "Boundaries"),
    [model, shown, markers],
  );
  const edges = model.cellCount < MAX_CELLS_WITH_EDGES || solid;
  return (
    <Viewer
      model={model}
      picture={picture}
      name={name}
      inline
      start={{ edges, sliced: false }}
      onPick={(reading) => onPick?.(pickOf(reading, props))}
    >
      {solid && (
        <Select label="Show" value={shown} options={["Boundaries", "Regions"]} onChange={show} />
      )}
    </Viewer>
  );
}
