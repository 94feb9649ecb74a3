// A mesh with its named boundaries and regions, on which places can be picked.
import { schemeSet3, schemeTableau10 } from "d3-scale-chromatic";
import { useMemo, useState } from "preact/hooks";
import { Select } from "../ui/controls";
import { PALETTES } from "./colours";
import { faceNode, type Model, placeGrid } from "./model";
import type { Layer, Legend, Marker, Picture } from "./picture";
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

const UNNAMED = "#c3cad3";
const MOST_SWATCHES = 24;
const MOST_CELLS_WITH_EDGES = 30_000;

const colourOf = (scheme: readonly string[], index: number) => scheme[index % scheme.length] ?? "";

function meshPicture(model: Model, mesh: Props, byBoundary: boolean): Picture {
  const { regions = [], boundaries = [] } = mesh;
  const regionOf = model.arrays.get("region")?.values ?? [];
  const boundaryOf = model.arrays.get("boundary")?.values ?? [];
  const flat = model.dimension === 2;
  const groups = (surface: Surface, triangle: number) => ({
    region: regionOf[at(surface.cell, triangle)] ?? -1,
    boundary: boundaryOf[at(surface.face, triangle)] ?? -1,
  });
  const colours = [UNNAMED, ...(byBoundary ? schemeTableau10 : schemeSet3)];
  const outlines = boundaries.map((_, index) => ({
    colour: colourOf(schemeTableau10, index),
    nodes: [] as number[],
  }));
  for (let face = 0; flat && face < boundaryOf.length; face++)
    outlines[at(boundaryOf, face)]?.nodes.push(faceNode(model, face, 0), faceNode(model, face, 1));
  const layer: Layer = {
    title: mesh.name,
    outlines,
    place: (surface, vertex) => {
      const group = groups(surface, Math.floor(vertex / 3))[byBoundary ? "boundary" : "region"];
      return (group < 0 ? 0.5 : 1.5 + (group % (colours.length - 1))) / colours.length;
    },
    describe: (surface, { triangle }) => {
      const { region, boundary } = groups(surface, triangle);
      return [boundaries[boundary], regions[region]].filter(Boolean).join(", in ");
    },
  };
  const swatches = (named: string[], scheme: readonly string[], kind: string) =>
    named
      .slice(0, MOST_SWATCHES)
      .map((name, i): Legend["swatches"][0] => [colourOf(scheme, i), `${name} (${kind})`]);
  const legend = {
    swatches: [
      ...(flat || byBoundary ? swatches(boundaries, schemeTableau10, "boundary") : []),
      ...(byBoundary ? [] : swatches(regions, schemeSet3, "region")),
    ],
  };
  return {
    layers: [layer],
    palette: { ...PALETTES.Viridis, colours },
    legend,
    markers: mesh.markers,
  };
}

export function MeshView(props: Props) {
  const { vtu, name, boundaries, markers, onPick } = props;
  const model = useMemo(() => placeGrid(readVtu(vtu)), [vtu]);
  const solid = model.dimension === 3;
  const [shown, show] = useState(solid && boundaries?.length ? "Boundaries" : "Regions");
  const picture = useMemo(
    () => meshPicture(model, props, shown === "Boundaries"),
    [model, shown, markers],
  );
  const edges = model.cells.length / model.corners < MOST_CELLS_WITH_EDGES || solid;
  return (
    <Viewer
      model={model}
      picture={picture}
      name={name}
      inline
      start={{ edges, sliced: false }}
      onPick={(point) => onPick?.({ point })}
    >
      {solid && (
        <Select label="Show" value={shown} options={["Boundaries", "Regions"]} onChange={show} />
      )}
    </Viewer>
  );
}
