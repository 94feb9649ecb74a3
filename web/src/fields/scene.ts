// A picture of a model, ready to be drawn on any canvas and asked what lies under a point.
import { Plane, Raycaster, Triangle, Vector2, Vector3 } from "three";
import { themeColor } from "../app/theme";
import { number } from "../ui/format";
import type { Unit } from "../ui/units";
import type { Rig } from "./camera";
import { DIVERGING } from "./colours";
import { AXIS_NAMES, cellIndices, INDEX_NAMES, toMetres } from "./model";
import { Overlay } from "./overlay";
import type { Hit, Layer, Picture } from "./picture";
import { hitPoint } from "./profile";
import { type Look, MARK_NO_VALUE, Painting } from "./renderer";
import type { Surface } from "./surface";
import { at } from "./vtu";

/** How the paintings are seen. It changes often, and costs nothing to change. */
export interface Setting extends Look {
  rig: Rig;
  length: Unit;
  boxed: boolean;
  /** The ends of the line of a plot. */
  line?: Vector3[];
}

export function paint(surface: Surface, picture: Picture) {
  return picture.layers.map(({ place, mark, level }) => {
    const [places, marks] = [surface.map(place), surface.map(mark)];
    for (let vertex = 0; vertex < places.length; vertex++) {
      if (!Number.isNaN(places[vertex])) continue;
      places[vertex] = 0;
      marks[vertex] = MARK_NO_VALUE;
    }
    return new Painting(surface, { places, marks, levels: surface.map(level) }, picture.palette);
  });
}

export class Scene {
  constructor(
    readonly surface: Surface,
    readonly picture: Picture,
    private readonly paintings: Painting[],
    private readonly setting: Setting,
  ) {}

  private drawOver(overlay: Overlay, layer: Layer) {
    overlay.outlines(layer.outlines);
    if (layer.arrows) overlay.arrows(this.surface, layer.arrows);
    overlay.paths(this.picture.paths);
    overlay.markers(this.picture.markers);
    overlay.line(this.setting.line);
    overlay.axes();
    overlay.scaleBar(this.setting.length);
  }

  /** Draws a layer over the whole canvas, which has `density` pixels to one of the page's. */
  draw(index: number, canvas: HTMLCanvasElement, density: number) {
    const { rig, boxed } = this.setting;
    const pen = canvas.getContext("2d");
    const [layer, painting] = [this.picture.layers[index], this.paintings[index]];
    if (!pen || !layer || !painting || !canvas.width || !canvas.height) return;
    const [width, height] = [canvas.width / density, canvas.height / density];
    rig.frame(width / height);
    pen.setTransform(density, 0, 0, density, 0, 0);
    // Zero on a diverging map is nearly white, and needs a darker ground.
    pen.fillStyle = themeColor(this.picture.palette === DIVERGING ? "line" : "stage");
    pen.fillRect(0, 0, width, height);
    const overlay = new Overlay(pen, this.surface.model, rig, width, height);
    if (boxed) overlay.box();

    // Drawing at twice the page's size smooths the edges without blending one cell's value outside it.
    const fine = Math.max(density, 2);
    const size = [Math.round(width * fine), Math.round(height * fine)] as const;
    pen.drawImage(painting.draw(rig.camera, this.setting, ...size), 0, 0, width, height);
    this.drawOver(overlay, layer);
  }

  /** The line of sight through a point of the picture, in the stretched view. */
  private rayAt(x: number, y: number) {
    const { camera } = this.setting.rig;
    const caster = new Raycaster();
    caster.setFromCamera(new Vector2(2 * x - 1, 1 - 2 * y), camera);
    return caster.ray.recast(camera.near);
  }

  /** A place under a point of the picture, even where that misses the model. */
  positionAt(x: number, y: number) {
    const hit = this.hitAt(x, y);
    if (hit) return hitPoint(this.surface, hit);
    const nearest = this.rayAt(x, y).closestPointToPoint(new Vector3(), new Vector3());
    return nearest.divide(new Vector3(...this.setting.rig.stretch));
  }

  private hitAt(x: number, y: number): Hit | undefined {
    const { camera, stretch } = this.setting.rig;
    const triangle = this.paintings[0]?.pick(camera, this.setting, x, y) ?? -1;
    if (triangle < 0) return undefined;
    const scale = new Vector3(...stretch);
    const [a, b, c] = [0, 3, 6].map((k) =>
      new Vector3().fromArray(this.surface.positions, 9 * triangle + k).multiply(scale),
    );
    const shape = new Triangle(a, b, c);
    const point = this.rayAt(x, y).intersectPlane(shape.getPlane(new Plane()), new Vector3());
    const weights = point && shape.getBarycoord(point, new Vector3())?.toArray();
    return weights ? { triangle, weights } : undefined;
  }

  private placeText(metres: number[], indices: number[] = []) {
    const { axes, size } = this.surface.model;
    const { length } = this.setting;
    const coordinates = metres.map((value, d) => {
      const digits = 4 + Math.floor(Math.log10(Math.max(Math.abs(value) / size, 1)));
      return `${AXIS_NAMES[at(axes, d)]} ${number(value / length.size, digits)}`;
    });
    const cell = indices.map((index, d) => `${INDEX_NAMES[d]} ${index}`).join(", ");
    return [`${coordinates.join(", ")} ${length.name}`, cell].filter(Boolean).join(" · ");
  }

  /** Where a point of the picture, in shares from its top left, is, and each layer's value there. */
  probe(x: number, y: number) {
    const { surface } = this;
    const hit = this.hitAt(x, y);
    if (!hit) return undefined;
    const position = hitPoint(surface, hit);
    const point = toMetres(surface.model, position.toArray());
    const ijk = cellIndices(surface.model, at(surface.cell, hit.triangle));
    const values = this.picture.layers.map((layer) => layer.describe(surface, hit));
    return { surface, hit, position, point, ijk, values, place: this.placeText(point, ijk) };
  }
}

export type Reading = NonNullable<ReturnType<Scene["probe"]>>;
