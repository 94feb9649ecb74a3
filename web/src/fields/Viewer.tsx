// Panes with one camera, the controls that any picture has, and the legend.
import { ImageDown, Maximize, ZoomIn, ZoomOut } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { dark } from "../app/theme";
import { Button, saveFile } from "../ui/actions";
import { Check, Select } from "../ui/controls";
import { number } from "../ui/format";
import { Store } from "../ui/store";
import { Rig } from "./camera";
import { AXIS_NAMES, type Model } from "./model";
import type { Picture } from "./picture";
import { renderPng } from "./png";
import { graphics } from "./renderer";
import { Scene } from "./scene";
import { type Slice, sliceLevel } from "./surface";
import { at } from "./vtu";

const STRETCHES = [1, 2, 5, 10, 20, 50];

const MIDDLE: Slice = { axis: 1, share: 0.5, solid: true };

type Reading = ReturnType<Scene["probe"]>;

interface PaneProps {
  index: number;
  scene: Scene;
  rig: Rig;
  moves: Store<void>;
  wheel: boolean;
  reading: Reading;
  onRead: (reading: Reading) => void;
  onPick?: (point: number[]) => void;
}

function Pane({ index, scene, rig, moves, wheel, reading, onRead, onPick }: PaneProps) {
  const canvas = useRef<HTMLCanvasElement>(null);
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

  const read = ({ buttons, offsetX, offsetY }: MouseEvent) => {
    const { clientWidth = 1, clientHeight = 1 } = canvas.current ?? {};
    onRead(buttons ? undefined : scene.probe(offsetX / clientWidth, offsetY / clientHeight));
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
        onPointerMove={read}
        onClick={(event) => {
          read(event);
          if (reading) onPick?.(reading.point);
        }}
        onMouseLeave={() => onRead(undefined)}
      />
    </figure>
  );
}

function LegendView({ legend: { title, note, ticks, swatches }, palette }: Picture) {
  const stops = palette.colours.filter((_, index) => index % 15 === 0);
  return (
    <div class="legend">
      {ticks && (
        <div class="colour-bar">
          <strong>{title}</strong>
          <div class="bar" style={{ background: `linear-gradient(to right, ${stops.join()})` }}>
            {ticks.map(([place, label]) => (
              <span key={place} style={{ left: `${100 * place}%` }}>
                {label}
              </span>
            ))}
          </div>
        </div>
      )}
      {swatches.map(([background, label]) => (
        <span key={label} class="swatch">
          <i style={{ background }} /> {label}{" "}
        </span>
      ))}
      {note && <p class="hint">{note}</p>}
    </div>
  );
}

interface SliceProps {
  model: Model;
  slice?: Slice;
  /** The plane alone is shown, whatever the user's choice. */
  planeOnly: boolean;
  set: (slice?: Slice) => void;
}

function SliceControls({ model, slice, planeOnly, set }: SliceProps) {
  const choose = (name: string) => {
    const axis = AXIS_NAMES.indexOf(name);
    set(axis < 0 ? undefined : { ...MIDDLE, ...slice, axis });
  };
  const metres = slice && at(model.centre, slice.axis) + model.size * sliceLevel(model, slice);
  return (
    <div class="row">
      {" "}
      <Select
        label="Slice"
        value={AXIS_NAMES[slice?.axis ?? -1] ?? "None"}
        options={planeOnly ? AXIS_NAMES : ["None", ...AXIS_NAMES]}
        onChange={choose}
      />
      {slice && (
        <>
          <input
            type="range"
            aria-label="Position of the slice"
            max={200}
            value={200 * slice.share}
            onInput={(event) => set({ ...slice, share: event.currentTarget.valueAsNumber / 200 })}
          />
          <small class="level">{number(metres, 3)} m</small>
          {!planeOnly && (
            <Check
              label="Plane only"
              on={!slice.solid}
              onChange={(on) => set({ ...slice, solid: !on })}
            />
          )}{" "}
        </>
      )}{" "}
    </div>
  );
}

/** A reservoir may be a hundred times as wide as it is high, which would show as a line. */
function readableStretch({ half, dimension }: Model) {
  const thinness = 0.5 / at(half, dimension - 1);
  return thinness < 10 ? 1 : (STRETCHES.findLast((times) => times <= thinness / 3) ?? 1);
}

interface ViewerProps {
  model: Model;
  picture: Picture;
  /** Of a saved image. */
  name: string;
  /** Part of a longer page: smaller, and the wheel scrolls. */
  inline: boolean;
  /** How it first looks. */
  start: { edges: boolean; sliced: boolean };
  onPick?: (point: number[]) => void;
  children?: ComponentChildren;
}

export function Viewer({ model, picture, name, inline, start, onPick, children }: ViewerProps) {
  const solid = model.dimension === 3;
  const [edges, setEdges] = useState(start.edges);
  const [times, setTimes] = useState(readableStretch(model));
  const [slice, setSlice] = useState<Slice | undefined>(solid && start.sliced ? MIDDLE : undefined);
  const [reading, setReading] = useState<Reading>();
  const panes = useRef<HTMLDivElement>(null);
  const moves = useMemo(() => new Store<void>(undefined), []);
  const rig = useMemo(
    () => new Rig(model, solid ? [1, 1, times] : [1, times, 1], () => moves.set()),
    [model, times],
  );
  // Arrows lie on the slice, where the rest of the model would hide them.
  const arrows = solid && picture.layers.some((layer) => layer.arrows);
  const scene = useMemo(() => {
    const cut = arrows ? { ...MIDDLE, ...slice, solid: false } : slice;
    return new Scene(model, picture, rig, { slice: cut, edges });
  }, [picture, rig, slice, edges]);
  useEffect(() => () => scene.dispose(), [scene]);

  const stacked =
    !solid && picture.layers.length > 1 && at(model.half, 0) > 2.5 * times * at(model.half, 1);
  const save = async () => {
    const { clientWidth = 0, clientHeight = 0 } = panes.current?.querySelector("canvas") ?? {};
    saveFile(`${name}.png`, await renderPng(scene, clientWidth, clientHeight));
  };
  return (
    <div class={`viewer stack ${inline ? "inline" : ""}`}>
      <div class="toolbar">
        {children}
        <Check label="Mesh edges" on={edges} onChange={setEdges} />
        {solid && (
          <SliceControls
            model={model}
            slice={slice ?? (arrows ? MIDDLE : undefined)}
            planeOnly={arrows}
            set={setSlice}
          />
        )}
        {at(model.half, model.dimension - 1) < 0.2 && (
          <Select
            label="Height"
            value={String(times)}
            options={STRETCHES.map((option) => [String(option), `× ${option}`])}
            onChange={(value) => setTimes(Number(value))}
          />
        )}
      </div>
      <div ref={panes} class={`panes ${stacked ? "stacked" : ""}`}>
        {picture.layers.map((_, index) => (
          <Pane
            key={index}
            {...{ index, scene, rig, moves, reading }}
            wheel={!inline}
            onRead={setReading}
            onPick={onPick}
          />
        ))}
        <div class="pane-tools">
          <Button icon={ZoomIn} label="Zoom in" onClick={() => rig.zoom(1.5)} />
          <Button icon={ZoomOut} label="Zoom out" onClick={() => rig.zoom(1 / 1.5)} />
          <Button icon={Maximize} label="Reset the view" onClick={() => rig.reset()} />
          <Button icon={ImageDown} label="Save as PNG" onClick={save} />
        </div>
        {reading && <small class="place">{reading.place}</small>}
      </div>
      <LegendView {...picture} />
    </div>
  );
}
