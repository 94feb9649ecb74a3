// The one camera that all panes share, and the pointer and keys that move it.
import { Box3, MOUSE, OrthographicCamera, TOUCH, Vector3 } from "three";
import { OrbitControls } from "three/examples/jsm/controls/OrbitControls.js";
import type { Model } from "./model";
import { at } from "./vtu";

/** Around the model. In 3D, wells and their names stand above it. */
const MARGINS = { flat: 1.18, solid: 1.27 };
const MAX_NODES_FITTED = 20_000;
const KEY_TURN = Math.PI / 18;
const KEY_ZOOM = 1.25;
const KEY_DIRECTIONS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

/** The side of each axis from which a 3D model is first seen, and so the side that a slice opens. */
export const NEAR_SIDE = [1, -1, 1];

/** Where the eye is for each view of a 3D model. From straight above, north would be undefined. */
export const VIEWS = {
  Oblique: [1.3, -2.4, 1.7],
  Top: [0, -1e-4, 3],
  Front: [0, -3, 0],
  Side: [3, 0, 0],
};

export type View = keyof typeof VIEWS;

/** The corners of the model's box; bit d of the index says which end of axis d. */
export const boxCorners = ({ half }: Model, stretch: number[]) =>
  Array.from({ length: 8 }, (_, index) =>
    new Vector3().fromArray(half.map((h, d) => (index & (1 << d) ? h : -h) * at(stretch, d))),
  );

export class Rig {
  readonly camera = new OrthographicCamera(-1, 1, 1, -1, -200, 200);
  private readonly target = new Vector3();
  private readonly flat: boolean;
  /** Half the width and height of the model as it is first seen. */
  private readonly reach = new Vector3();

  constructor(
    private readonly model: Model,
    readonly stretch: [number, number, number],
    private readonly view: View,
    private readonly moved: () => void,
  ) {
    this.flat = model.dimension === 2;
    if (!this.flat) this.camera.up.set(0, 0, 1);
    this.home();
  }

  private home() {
    this.target.set(0, 0, 0);
    this.camera.position.fromArray(this.flat ? [0, 0, 3] : VIEWS[this.view]);
    this.camera.zoom = 1;
    this.camera.lookAt(this.target);

    // The nodes are fitted, since a field that lies askew fills little of its box.
    const { positions } = this.model;
    const toEye = this.camera.quaternion.clone().invert();
    const [stretch, point, seen] = [new Vector3(...this.stretch), new Vector3(), new Box3()];
    const stride = 3 * Math.ceil(positions.length / 3 / MAX_NODES_FITTED);
    for (let i = 0; i < positions.length; i += stride)
      seen.expandByPoint(point.fromArray(positions, i).multiply(stretch).applyQuaternion(toEye));
    seen.getSize(this.reach).multiplyScalar(0.5);
    seen.getCenter(this.target).applyQuaternion(this.camera.quaternion);
    this.camera.position.add(this.target);
  }

  reset() {
    this.home();
    this.moved();
  }

  zoom(factor: number) {
    this.camera.zoom *= factor;
    this.moved();
  }

  /** Readies the camera for a picture of this shape. */
  frame(aspect: number) {
    const margin = this.flat ? MARGINS.flat : MARGINS.solid;
    const top = margin * Math.max(this.reach.y, this.reach.x / aspect);
    Object.assign(this.camera, { top, bottom: -top, right: top * aspect, left: -top * aspect });
    this.camera.updateProjectionMatrix();
    this.camera.updateMatrixWorld();
  }

  private step(right: number, up: number, pan: boolean) {
    const { camera, target } = this;
    if (pan) {
      const shift = new Vector3(right, up, 0).applyQuaternion(camera.quaternion);
      shift.multiplyScalar((0.15 * camera.top) / camera.zoom);
      camera.position.add(shift);
      target.add(shift);
    } else {
      const offset = camera.position.sub(target);
      const across = new Vector3(1, 0, 0).applyQuaternion(camera.quaternion);
      const polar = offset.angleTo(camera.up) - up * KEY_TURN;
      if (polar > 0 && polar < Math.PI) offset.applyAxisAngle(across, -up * KEY_TURN);
      offset.applyAxisAngle(camera.up, right * KEY_TURN).add(target);
      camera.lookAt(target);
    }
    this.moved();
  }

  private readonly press = (event: KeyboardEvent) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const direction = KEY_DIRECTIONS[event.key];
    if (direction) this.step(...direction, this.flat || event.shiftKey);
    else if (event.key === "+" || event.key === "=") this.zoom(KEY_ZOOM);
    else if (event.key === "-") this.zoom(1 / KEY_ZOOM);
    else if (event.key === "0") this.reset();
    else return;
    event.preventDefault();
  };

  /** Lets a pane move the camera, until the returned function is called. */
  attach(pane: HTMLElement, wheel: boolean) {
    const position = this.camera.position.clone();
    const controls = new OrbitControls(this.camera, pane);
    this.camera.position.copy(position);
    Object.assign(controls, { target: this.target, zoomToCursor: true, enableRotate: !this.flat });
    controls.update();
    if (this.flat) {
      controls.mouseButtons.LEFT = MOUSE.PAN;
      controls.touches.ONE = TOUCH.PAN;
    }
    controls.addEventListener("change", this.moved);
    const stop = new AbortController();
    const { signal } = stop;
    pane.addEventListener("keydown", this.press, { signal });
    // In a long page the wheel scrolls, unless the pane has been clicked.
    const keepScrolling = (event: WheelEvent) => {
      if (!wheel && document.activeElement !== pane) event.stopImmediatePropagation();
    };
    pane.addEventListener("wheel", keepScrolling, { signal, capture: true, passive: true });
    return () => {
      stop.abort();
      controls.dispose();
    };
  }
}
