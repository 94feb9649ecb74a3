// What is drawn in 2D over the WebGL picture: arrows, paths, wells, the box, axes and a scale bar.
import { Matrix4, Vector3 } from "three";
import { themeColor } from "../app/theme";
import { number } from "../ui/format";
import type { Unit } from "../ui/units";
import { boxCorners, type Rig } from "./camera";
import { AXIS_NAMES, type Model, toView } from "./model";
import type { Layer, Marker, PathSet } from "./picture";
import type { Surface } from "./surface";
import { at, type DataArray } from "./vtu";

const ARROW_SPACING = 26;
const ARROW_HALF = 8;
const NAME_RISE = 13;
const MAX_NAMES = 60;

export const MARKER_COLOURS = {
  injector: "#4dabf7",
  producer: "#ff6b6b",
  well: "#fff",
  probe: "#fff",
};

export class Overlay {
  /** From the view's units to pixels. */
  private readonly toScreen: Matrix4;

  constructor(
    private readonly pen: CanvasRenderingContext2D,
    private readonly model: Model,
    private readonly rig: Rig,
    private readonly width: number,
    private readonly height: number,
  ) {
    this.toScreen = new Matrix4()
      .makeScale(width / 2, -height / 2, 0)
      .setPosition(width / 2, height / 2, 0)
      .multiply(rig.camera.projectionMatrix)
      .multiply(rig.camera.matrixWorldInverse)
      .multiply(new Matrix4().makeScale(...rig.stretch));
    Object.assign(pen, { lineCap: "round", lineJoin: "round", textBaseline: "middle" });
    pen.font = '11px "Inter Variable", sans-serif';
    pen.fillStyle = themeColor("muted");
  }

  private stroke(colour: string, width: number, path: Path2D) {
    this.pen.strokeStyle = colour;
    this.pen.lineWidth = width;
    this.pen.stroke(path);
  }

  private segments(ends: Vector3[]) {
    const path = new Path2D();
    ends.forEach((end, index) => {
      const { x, y } = end.clone().applyMatrix4(this.toScreen);
      path[index % 2 ? "lineTo" : "moveTo"](x, y);
    });
    return path;
  }

  /** A vector's image on the screen. */
  private along(vector: Vector3) {
    return vector.applyMatrix4(this.toScreen).sub(new Vector3().applyMatrix4(this.toScreen));
  }

  box() {
    const corners = boxCorners(this.model, [1, 1, 1]);
    const ends = corners.flatMap((corner, index) =>
      [1, 2, 4].flatMap((bit) => (index & bit ? [] : [corner, corners[index | bit] as Vector3])),
    );
    this.stroke(themeColor("line-strong"), 1, this.segments(ends));
  }

  outlines(outlines: Layer["outlines"] = []) {
    for (const { colour, nodes } of outlines) {
      const ends = nodes.map((node) => new Vector3().fromArray(this.model.positions, 3 * node));
      this.stroke(colour, 3.5, this.segments(ends));
    }
  }

  /** Points that would fall within a pixel of the one before are passed over. */
  private polyline(path: Path2D, positions: Float32Array) {
    const point = new Vector3();
    let [x, y] = [Infinity, Infinity];
    for (let i = 0; i < positions.length; i += 3) {
      point.fromArray(positions, i).applyMatrix4(this.toScreen);
      const isLast = i + 3 === positions.length;
      if (!isLast && Math.abs(point.x - x) + Math.abs(point.y - y) < 1) continue;
      ({ x, y } = point);
      path[i ? "lineTo" : "moveTo"](x, y);
    }
  }

  paths(sets: PathSet[] = []) {
    for (const { colour, paths } of sets) {
      const lines = new Path2D();
      for (const positions of paths) this.polyline(lines, positions);
      this.stroke("#0005", 2.2, lines);
      this.stroke(colour, 1, lines);
    }
  }

  /** Writes each name above its place, unless it would cover an earlier one. */
  private names(names: { name: string; x: number; y: number }[]) {
    const { pen } = this;
    const written: { x: number; y: number; half: number }[] = [];
    pen.save();
    Object.assign(pen, { fillStyle: "#fff", strokeStyle: "#111", lineWidth: 3.5 });
    Object.assign(pen, { textAlign: "center", font: `600 ${pen.font}` });
    for (const { name, x, y } of names) {
      const half = pen.measureText(name).width / 2 + 2;
      const covers = (other: (typeof written)[0]) =>
        Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < NAME_RISE;
      const isSeen = x > 0 && x < this.width && y > 0 && y < this.height;
      if (!isSeen || written.length >= MAX_NAMES || written.some(covers)) continue;
      written.push({ x, y, half });
      pen.strokeText(name, x, y - NAME_RISE);
      pen.fillText(name, x, y - NAME_RISE);
    }
    pen.restore();
  }

  markers(markers: Marker[] = []) {
    const names = markers.map(({ name, path, kind = "well" }) => {
      const [{ x, y } = new Vector3(), ...rest] = path.map((point) =>
        new Vector3().fromArray(toView(this.model, point)).applyMatrix4(this.toScreen),
      );
      const line = new Path2D();
      if (kind === "probe") line.rect(x - 3, y - 3, 6, 6);
      else line.arc(x, y, 3, 0, 2 * Math.PI);
      line.moveTo(x, y);
      for (const point of rest) line.lineTo(point.x, point.y);
      this.stroke("#111", 4.5, line);
      this.stroke(MARKER_COLOURS[kind], 2, line);
      return { name, x, y };
    });
    this.names(names);
  }

  /** The line of a plot, with its ends named A and B. It may have only its first end yet. */
  line(ends: Vector3[] = []) {
    const onScreen = ends.map((end) => end.clone().applyMatrix4(this.toScreen));
    const path = this.segments(ends);
    for (const { x, y } of onScreen) {
      path.moveTo(x + 2, y);
      path.arc(x, y, 2, 0, 2 * Math.PI);
    }
    this.stroke("#111", 4, path);
    this.stroke("#fff", 1.5, path);
    this.names(onScreen.map(({ x, y }, index) => ({ name: index ? "B" : "A", x, y })));
  }

  /** For each square of the screen, the triangle whose middle is nearest to the square's. */
  private arrowSites(positions: Float32Array) {
    const sites = new Map<number, { triangle: number; x: number; y: number; away: number }>();
    const point = new Vector3();
    const mean = (i: number) =>
      (at(positions, i) + at(positions, i + 3) + at(positions, i + 6)) / 3;
    for (let i = 0; i < positions.length; i += 9) {
      const { x, y } = point.set(mean(i), mean(i + 1), mean(i + 2)).applyMatrix4(this.toScreen);
      if (x < 0 || y < 0 || x > this.width || y > this.height) continue;
      const [column, row] = [x / ARROW_SPACING, y / ARROW_SPACING];
      const square = Math.floor(column) * 4096 + Math.floor(row);
      const away = ((column % 1) - 0.5) ** 2 + ((row % 1) - 0.5) ** 2;
      if (away < (sites.get(square)?.away ?? 0.2))
        sites.set(square, { triangle: i / 9, x, y, away });
    }
    return sites.values();
  }

  /** Arrows of one length, since the colour gives the speed; zooming in shows more of them. */
  arrows(surface: Surface, { values, onNodes }: DataArray) {
    const path = new Path2D();
    for (const { triangle, x, y } of this.arrowSites(surface.positions)) {
      const sum = (axis: number) =>
        [0, 1, 2].reduce(
          (s, k) => s + surface.valueAt(3 * triangle + k, values, onNodes, 3, axis),
          0,
        );
      const direction = new Vector3().fromArray(this.model.axes.map(sum)).normalize();
      const { x: dx, y: dy } = this.along(direction).setLength(ARROW_HALF);
      if (dx === 0 && dy === 0) continue;
      path.moveTo(x - dx, y - dy);
      path.lineTo(x + dx, y + dy);
      path.moveTo(x + 0.4 * dx - 0.35 * dy, y + 0.4 * dy + 0.35 * dx);
      path.lineTo(x + dx, y + dy);
      path.lineTo(x + 0.4 * dx + 0.35 * dy, y + 0.4 * dy - 0.35 * dx);
    }
    this.stroke("#0007", 3, path);
    this.stroke("#fff", 1.2, path);
  }

  axes() {
    const [x, y] = this.model.dimension === 2 ? [14, this.height - 14] : [34, this.height - 30];
    const path = new Path2D();
    this.pen.textAlign = "center";
    for (let d = 0; d < this.model.dimension; d++) {
      const tip = new Vector3().setComponent(d, 20);
      tip.applyQuaternion(this.rig.camera.quaternion.clone().invert());
      if (Math.hypot(tip.x, tip.y) < 2) continue;
      path.moveTo(x, y);
      path.lineTo(x + tip.x, y - tip.y);
      const name = AXIS_NAMES[at(this.model.axes, d)] ?? "";
      this.pen.fillText(name, x + 1.35 * tip.x, y - 1.35 * tip.y);
    }
    this.stroke(themeColor("muted"), 1, path);
  }

  scaleBar(unit: Unit) {
    const { camera, stretch } = this.rig;
    const pixel = (this.model.size * 2 * camera.top) / camera.zoom / this.height / unit.size;
    const decade = 10 ** Math.floor(Math.log10(70 * pixel));
    const length = decade * ([5, 2].find((m) => m * decade <= 70 * pixel) ?? 1);
    const [right, y] = [this.width - 12, this.height - 12];
    const path = new Path2D(`M${right} ${y - 4}v4h${-length / pixel}v-4`);
    this.stroke(themeColor("muted"), 1, path);
    const times = Math.max(...stretch);
    this.pen.textAlign = "right";
    this.pen.fillText(
      `${number(length)} ${unit.name}${times > 1 ? `, height × ${times}` : ""}`,
      right,
      y - 13,
    );
  }
}
