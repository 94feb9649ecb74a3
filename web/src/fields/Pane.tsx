// One canvas of a scene: it redraws when the camera moves, and reports what the pointer is over.
import { useEffect, useRef } from "preact/hooks";
import { dark } from "../app/theme";
import type { Store } from "../ui/store";
import type { Rig } from "./camera";
import { graphics } from "./renderer";
import type { Reading, Scene } from "./scene";

/** A press that ends more pixels than this from its start was a drag. */
const CLICK_REACH = 5;

interface Props {
  index: number;
  scene: Scene;
  rig: Rig;
  moves: Store<void>;
  wheel: boolean;
  reading?: Reading;
  onRead: (reading?: Reading) => void;
  /** At a point given in shares of the pane, from its top left. */
  onClick: (x: number, y: number) => void;
}

export function Pane({ index, scene, rig, moves, wheel, reading, onRead, onClick }: Props) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const pressed = useRef({ x: 0, y: 0 });
  const title = scene.picture.layers[index]?.title;
  useEffect(() => (canvas.current ? rig.attach(canvas.current, wheel) : undefined), [rig, wheel]);
  useEffect(() => {
    const element = canvas.current;
    if (!element) return;
    let frame = 0;
    const draw = () => {
      frame = 0;
      element.width = Math.round(element.clientWidth * devicePixelRatio);
      element.height = Math.round(element.clientHeight * devicePixelRatio);
      scene.draw(index, element, devicePixelRatio);
    };
    const request = () => {
      frame ||= requestAnimationFrame(draw);
    };
    const resizing = new ResizeObserver(request);
    resizing.observe(element);
    const stops = [moves.subscribe(request), dark.subscribe(request)];
    const source = graphics().renderer.domElement;
    source.addEventListener("webglcontextrestored", request);
    return () => {
      cancelAnimationFrame(frame);
      resizing.disconnect();
      source.removeEventListener("webglcontextrestored", request);
      for (const stop of stops) stop();
    };
  }, [scene]);

  const shares = ({ offsetX, offsetY }: MouseEvent) => {
    const { clientWidth = 1, clientHeight = 1 } = canvas.current ?? {};
    return [offsetX / clientWidth, offsetY / clientHeight] as const;
  };
  const click = (event: MouseEvent) => {
    const { x, y } = pressed.current;
    if (Math.hypot(event.clientX - x, event.clientY - y) > CLICK_REACH) return;
    onClick(...shares(event));
  };
  return (
    <figure class="pane">
      <figcaption>
        <strong>{title}</strong>
        <span class="reading">{reading?.values[index]}</span>
      </figcaption>
      <canvas
        ref={canvas}
        tabIndex={0}
        aria-label={`${title}. Arrow keys move the view, plus and minus zoom, 0 resets.`}
        onPointerMove={(event) => onRead(event.buttons ? undefined : scene.probe(...shares(event)))}
        onPointerDown={({ clientX, clientY }) => {
          pressed.current = { x: clientX, y: clientY };
        }}
        onClick={click}
        onMouseLeave={() => onRead(undefined)}
      />
    </figure>
  );
}
