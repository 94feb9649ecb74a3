// The triangles to draw, each of which knows its cell and the nodes that give it its values.
import { ShapeUtils, Triangle, Vector2, Vector3 } from "three";
import type { Loop } from "./cells";
import type { Model } from "./model";
import type { Hit } from "./picture";
import { at } from "./vtu";

/** A point on a mesh edge, `weight` of the way `from` one node `to` another. */
export interface Crossing {
  from: number;
  to: number;
  weight: number;
}

/** Ear clipping, in the plane of the polygon, which may be concave. */
function clipEars(points: Vector3[]) {
  const normal = new Vector3();
  const fromFirst = points.map((point) => point.clone().sub(points[0] as Vector3));
  fromFirst.forEach((point, k) => {
    normal.add(point.clone().cross(fromFirst[(k + 1) % points.length] as Vector3));
  });
  const sizes = normal.toArray().map(Math.abs);
  const flattest = sizes.indexOf(Math.max(...sizes));
  const [u, v] = [(flattest + 1) % 3, (flattest + 2) % 3];
  const flat = points.map((point) => new Vector2(point.getComponent(u), point.getComponent(v)));
  return ShapeUtils.triangulateShape(flat, []).flat();
}

/** Triangles that meet at more than 45 degrees belong to different sides. */
const LEAST_FLAT_COSINE = Math.SQRT1_2;

const ONE_TRIANGLE = [0, 1, 2];
const FROM_CORNER_0 = [0, 1, 2, 0, 2, 3];
const FROM_CORNER_1 = [1, 2, 3, 1, 3, 0];

export class Surface {
  /** For each vertex, its crossing. */
  private readonly from: number[] = [];
  private readonly to: number[] = [];
  private readonly weight: number[] = [];
  /** For each triangle: its cell; the side that it lies on, or -1; and, as bit k, whether its edge
   * opposite vertex k is inside its polygon. */
  readonly cell: number[] = [];
  readonly side: number[] = [];
  readonly hidden: number[] = [];
  /** Of the vertices, in the view's units, once `finish` has been called. */
  positions = new Float32Array();
  private readonly scratch = [0, 1, 2, 3].map(() => new Vector3());

  constructor(readonly model: Model) {}

  private addTriangles(corners: number[], count: number, cell: number, side: number) {
    for (let first = 0; first < corners.length; first += 3) {
      let hidden = 0;
      for (let k = 0; k < 3; k++) {
        const apart = at(corners, first + ((k + 1) % 3)) - at(corners, first + ((k + 2) % 3));
        if (Math.abs(apart) !== 1 && Math.abs(apart) !== count - 1) hidden |= 1 << k;
      }
      this.cell.push(cell);
      this.side.push(side);
      this.hidden.push(hidden);
    }
  }

  /** A concave quadrilateral has only one diagonal inside it: its triangles then face one way. */
  private splitQuadrilateral({ nodes }: Loop) {
    const [a, b, c, d] = this.scratch as [Vector3, Vector3, Vector3, Vector3];
    const { positions } = this.model;
    a.fromArray(positions, 3 * at(nodes, 0));
    b.fromArray(positions, 3 * at(nodes, 1)).sub(a);
    c.fromArray(positions, 3 * at(nodes, 2)).sub(a);
    d.fromArray(positions, 3 * at(nodes, 3)).sub(a);
    return b.cross(c).dot(c.cross(d)) > 0 ? FROM_CORNER_0 : FROM_CORNER_1;
  }

  private nodePoint(node: number) {
    return new Vector3().fromArray(this.model.positions, 3 * node);
  }

  private split(loop: Loop) {
    if (loop.count < 3) return [];
    if (loop.count === 3) return ONE_TRIANGLE;
    if (loop.count === 4) return this.splitQuadrilateral(loop);
    return clipEars(loop.nodes.slice(0, loop.count).map((node) => this.nodePoint(node)));
  }

  /** Adds a polygon of nodes. */
  addLoop(loop: Loop, cell: number, side: number) {
    const corners = this.split(loop);
    for (const corner of corners) {
      this.from.push(at(loop.nodes, corner));
      this.to.push(at(loop.nodes, corner));
      this.weight.push(0);
    }
    this.addTriangles(corners, loop.count, cell, side);
  }

  /** Adds the polygon in which a plane cuts a cell. */
  addCut(crossings: Crossing[], cell: number) {
    const place = ({ from, to, weight }: Crossing) =>
      this.nodePoint(from).lerp(this.nodePoint(to), weight);
    const corners = crossings.length === 3 ? ONE_TRIANGLE : clipEars(crossings.map(place));
    for (const corner of corners) {
      const { from, to, weight } = crossings[corner] as Crossing;
      this.from.push(from);
      this.to.push(to);
      this.weight.push(weight);
    }
    this.addTriangles(corners, crossings.length, cell, -1);
  }

  finish() {
    this.positions = new Float32Array(3 * this.from.length);
    for (let vertex = 0; vertex < this.from.length; vertex++)
      for (let d = 0; d < 3; d++)
        this.positions[3 * vertex + d] = this.valueAt(vertex, this.model.positions, true, 3, d);
    if (this.model.joinsSources) this.joinSources();
    return this;
  }

  private normal(triangle: number) {
    const [a, b, c] = [0, 3, 6].map((k) =>
      new Vector3().fromArray(this.positions, 9 * triangle + k),
    );
    return new Triangle(a, b, c).getNormal(new Vector3());
  }

  /** The vertex of one triangle that is opposite an edge which it shares with another; or -1. */
  private oppositeShared(triangle: number, other: number) {
    const isSame = (a: number, b: number) =>
      this.from[a] === this.from[b] && this.to[a] === this.to[b];
    const own = ONE_TRIANGLE.filter(
      (k) => !ONE_TRIANGLE.some((m) => isSame(3 * triangle + k, 3 * other + m)),
    );
    return own.length === 1 ? at(own, 0) : -1;
  }

  /** Hides the edges inside a side of a user's cell. The triangles of one such cell are consecutive. */
  private joinSources() {
    const sources = this.model.arrays.get("source_cell")?.values;
    if (!sources) return;
    const sourceOf = (triangle: number) => sources[at(this.cell, triangle)];
    const hide = (triangle: number, vertex: number) => {
      this.hidden[triangle] = at(this.hidden, triangle) | (1 << vertex);
    };
    for (let a = 0; a < this.cell.length; a++)
      for (let b = a + 1; b < this.cell.length && sourceOf(b) === sourceOf(a); b++) {
        const vertex = this.oppositeShared(a, b);
        if (vertex < 0 || Math.abs(this.normal(a).dot(this.normal(b))) < LEAST_FLAT_COSINE)
          continue;
        hide(a, vertex);
        hide(b, this.oppositeShared(b, a));
      }
  }

  /** One component of values on nodes or cells, at a vertex. */
  valueAt(vertex: number, values: ArrayLike<number>, onNodes: boolean, stride = 1, first = 0) {
    if (!onNodes) return at(values, at(this.cell, Math.floor(vertex / 3)) * stride + first);
    const start = at(values, at(this.from, vertex) * stride + first);
    const end = at(values, at(this.to, vertex) * stride + first);
    return start + at(this.weight, vertex) * (end - start);
  }

  valueAtHit({ triangle, weights }: Hit, values: ArrayLike<number>, onNodes: boolean) {
    if (!onNodes) return at(values, at(this.cell, triangle));
    return weights.reduce((sum, w, k) => sum + w * this.valueAt(3 * triangle + k, values, true), 0);
  }

  /** A value for each vertex; zeros, if there is nothing to give them. */
  map(value?: (surface: Surface, vertex: number) => number) {
    const values = new Float32Array(this.from.length);
    for (let vertex = 0; value && vertex < values.length; vertex++)
      values[vertex] = value(this, vertex);
    return values;
  }
}
