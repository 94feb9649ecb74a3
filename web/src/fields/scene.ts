// A picture of a model, ready to be drawn on any canvas and asked what lies under a point.
import { Plane, Raycaster, Triangle, Vector2, Vector3, Vector4 } from "three";
import { themeColor } from "../app/theme";
import { number } from "../ui/format";
import { NEAR_SIDE, type Rig } from "./camera";
import { DIVERGING } from "./colours";
import { AXIS_NAMES, type Model } from "./model";
import { Overlay } from "./overlay";
import type { Picture } from "./picture";
import { type Look, Painting } from "./renderer";
import { buildSurface, type Slice, type Surface, sliceLevel } from "./surface";
import { at } from "./vtu";

export class Scene {
  private readonly surface: Surface;
  private readonly positions: Float32Array;
  private readonly paintings: Painting[];
  private readonly look: Look;

  constructor(
    private readonly model: Model,
    readonly picture: Picture,
    private readonly rig: Rig,
    { slice, edges }: { slice?: Slice; edges: boolean },
  ) {
    const surface = buildSurface(model, slice);
    const positions = surface.positions(model);
    this.surface = surface;
    this.positions = positions;
    this.paintings = picture.layers.map(({ place, mark }) => {
      const places = surface.map((vertex) => place(surface, vertex));
      const marks = surface.map((vertex) => mark?.(surface, vertex) ?? 0);
      return new Painting(surface, { positions, places, marks }, picture.palette);
    });
    const plane = new Vector4(0, 0, 0, -1);
    if (slice)
      plane
        .setComponent(slice.axis, 1)
        .setW(-sliceLevel(model, slice))
        .multiplyScalar(at(NEAR_SIDE, slice.axis));
    this.look = { plane, edges, stretch: rig.stretch };
  }

  /** Draws a layer over the whole canvas, which has `density` pixels to one of the page's. */
  draw(index: number, canvas: HTMLCanvasElement, density: number) {
    const [pen, layer, painting] = [
      canvas.getContext("2d"),
      this.picture.layers[index],
      this.paintings[index],
    ];
    if (!pen || !layer || !painting || !canvas.width || !canvas.height) return;
    const [width, height] = [canvas.width / density, canvas.height / density];
    this.rig.frame(width / height);
    pen.setTransform(density, 0, 0, density, 0, 0);
    // Zero on a diverging map is nearly white, and needs a darker ground.
    pen.fillStyle = themeColor(this.picture.palette === DIVERGING ? "line" : "stage");
    pen.fillRect(0, 0, width, height);
    const overlay = new Overlay(pen, this.model, this.rig, width, height);
    if (this.model.dimension === 3) overlay.box();
    // Drawing at twice the page's size smooths the edges without blending one cell's value outside it.
    const fine = Math.max(density, 2);
    const size = [Math.round(width * fine), Math.round(height * fine)] as const;
    pen.drawImage(painting.draw(this.rig.camera, this.look, ...size), 0, 0, width, height);
    overlay.outlines(layer.outlines);
    if (layer.arrows) overlay.arrows(this.surface, this.positions, layer.arrows);
    overlay.markers(this.picture.markers);
    overlay.axes();
    overlay.scaleBar();
  }

  /** Where a point of the picture, in shares from its top left, is, and each layer's value there. */
  probe(x: number, y: number) {
    const { camera, stretch } = this.rig;
    const triangle = this.paintings[0]?.pick(camera, this.look, x, y) ?? -1;
    if (triangle < 0) return undefined;
    const scale = new Vector3(...stretch);
    const [a, b, c] = [0, 3, 6].map((k) =>
      new Vector3().fromArray(this.positions, 9 * triangle + k).multiply(scale),
    );
    const shape = new Triangle(a, b, c);
    const caster = new Raycaster();
    caster.setFromCamera(new Vector2(2 * x - 1, 1 - 2 * y), camera);
    caster.ray.recast(camera.near);
    const point = caster.ray.intersectPlane(shape.getPlane(new Plane()), new Vector3());
    const weights = point && shape.getBarycoord(point, new Vector3())?.toArray();
    if (!point || !weights) return undefined;
    const { axes, centre, size, dimension } = this.model;
    const place = point
      .divide(scale)
      .toArray()
      .slice(0, dimension)
      .map((value, d) => {
        const metres = at(centre, d) + size * value;
        const digits = 4 + Math.floor(Math.log10(Math.max(Math.abs(metres) / size, 1)));
        return `${AXIS_NAMES[at(axes, d)]} ${number(metres, digits)}`;
      });
    const values = this.picture.layers.map((l) => l.describe(this.surface, { triangle, weights }));
    return {
      place: `${place.join(", ")} m`,
      values,
      point: point
        .toArray()
        .slice(0, dimension)
        .map((value, d) => at(centre, d) + size * value),
    };
  }

  dispose() {
    for (const painting of this.paintings) painting.dispose();
  }
}
