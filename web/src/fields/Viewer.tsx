// Panes with one camera, the controls that any picture has, and the legend.
import { ChartSpline, ImageDown, Maximize, X, ZoomIn, ZoomOut } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { Vector3 } from "three";
import { Button, saveFile } from "../ui/actions";
import { Check, Select } from "../ui/controls";
import { Store } from "../ui/store";
import { useUnit } from "../ui/units";
import { Rig, VIEWS, type View } from "./camera";
import { LinePlot } from "./LinePlot";
import type { Model } from "./model";
import { Pane } from "./Pane";
import type { Picture } from "./picture";
import { renderPng } from "./png";
import type { Line } from "./profile";
import { MIDDLE, SliceControls } from "./SliceControls";
import { paint, type Reading, Scene } from "./scene";
import { buildSurface, cuttingPlane, type Slice } from "./slices";
import { at } from "./vtu";

const STRETCHES = [1, 2, 5, 10, 20, 50, 100];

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

/** A reservoir may be a hundred times as wide as it is high, which would show as a line. */
function readableStretch({ half, dimension }: Model) {
  const thinness = 0.5 / at(half, dimension - 1);
  return thinness < 10 ? 1 : (STRETCHES.findLast((times) => times <= thinness / 3) ?? 1);
}

/** The line of a plot, which takes two clicks. `ends` is undefined while there is to be none. */
function useLine(rig: Rig) {
  const [drawn, setDrawn] = useState<{ ends: Vector3[]; line?: Line }>();
  const add = (to: Vector3) => {
    const [from] = drawn?.ends ?? [];
    if (!from || drawn?.line) return setDrawn({ ends: [to] });
    if (from.equals(to)) return;
    const sight = rig.camera.getWorldDirection(new Vector3()).divide(new Vector3(...rig.stretch));
    setDrawn({ ends: [from, to], line: { from, to, sight: sight.normalize() } });
  };
  return { ...drawn, add, toggle: () => setDrawn(drawn ? undefined : { ends: [] }) };
}

interface ViewerProps {
  model: Model;
  picture: Picture;
  /** Of a saved image. */
  name: string;
  /** Part of a longer page: smaller, and the wheel scrolls. */
  inline: boolean;
  /** With no controls of its own but for the camera. */
  bare?: boolean;
  /** How it first looks. */
  start: { edges: boolean; sliced: boolean };
  onPick?: (reading: Reading) => void;
  /** Controls to come before the viewer's own, and under the panes. */
  children?: ComponentChildren;
  footer?: ComponentChildren;
}

export function Viewer(props: ViewerProps) {
  const { model, picture, name, inline, bare, start } = props;
  const solid = model.dimension === 3;
  const length = useUnit("length");
  const [edges, setEdges] = useState(start.edges);
  const [times, setTimes] = useState(readableStretch(model));
  const [view, setView] = useState<View>("Oblique");
  const [chosen, setSlice] = useState<Slice | undefined>(start.sliced ? MIDDLE : undefined);
  const [reading, setReading] = useState<Reading>();
  const panes = useRef<HTMLDivElement>(null);
  const moves = useMemo(() => new Store<void>(undefined), []);
  const rig = useMemo(
    () => new Rig(model, solid ? [1, 1, times] : [1, times, 1], view, () => moves.set()),
    [model, times, view],
  );
  const { ends, line, add, toggle } = useLine(rig);

  // Arrows lie on the slice, where the rest of the model would hide them.
  const arrows = picture.layers.some((layer) => layer.arrows);
  const slice = useMemo(() => {
    if (!solid) return undefined;
    return arrows ? { ...MIDDLE, ...chosen, solid: false } : chosen;
  }, [solid, arrows, chosen]);
  const surface = useMemo(() => buildSurface(model, slice), [model, slice]);
  const paintings = useMemo(() => paint(surface, picture), [surface, picture]);
  useEffect(
    () => () => {
      for (const painting of paintings) painting.dispose();
    },
    [paintings],
  );
  const plane = cuttingPlane(model, slice);
  const scene = useMemo(() => {
    const look = { plane, edges, shaded: solid, stretch: rig.stretch };
    return new Scene(surface, picture, paintings, {
      ...look,
      rig,
      length,
      boxed: !!slice,
      line: ends,
    });
  }, [paintings, rig, edges, ends, length.name]);

  const stacked =
    !solid && picture.layers.length > 1 && at(model.half, 0) > 2.5 * times * at(model.half, 1);
  const hasValues = picture.layers.every((layer) => layer.value);
  const save = async () => {
    const { clientWidth = 0, clientHeight = 0 } = panes.current?.querySelector("canvas") ?? {};
    saveFile(`${name}.png`, await renderPng(scene, clientWidth, clientHeight));
  };
  const click = (x: number, y: number) => {
    const found = scene.probe(x, y);
    setReading(found);
    if (ends) add(scene.positionAt(x, y));
    else if (found) props.onPick?.(found);
  };
  const prompt = ends && !line && `Click the ${ends.length ? "end" : "start"} of the line.`;
  return (
    <div class={`viewer stack ${inline ? "inline" : "full"} ${props.footer ? "with-footer" : ""}`}>
      {!bare && (
        <div class="toolbar">
          {props.children}
          <Check label="Mesh edges" on={edges} onChange={setEdges} />
          {solid && (
            <Select
              label="View"
              value={view}
              options={Object.keys(VIEWS)}
              onChange={(value) => setView(value as View)}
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
          {solid && <SliceControls model={model} slice={slice} alone={arrows} set={setSlice} />}
        </div>
      )}
      <div ref={panes} class={`panes ${stacked ? "stacked" : ""}`}>
        {picture.layers.map((_, index) => (
          <Pane
            key={index}
            {...{ index, scene, rig, moves, reading }}
            wheel={!inline}
            onRead={setReading}
            onClick={click}
          />
        ))}
        <div class="pane-tools">
          <Button icon={ZoomIn} label="Zoom in" onClick={() => rig.zoom(1.5)} />
          <Button icon={ZoomOut} label="Zoom out" onClick={() => rig.zoom(1 / 1.5)} />
          <Button icon={Maximize} label="Reset the view" onClick={() => rig.reset()} />
          {(ends || (hasValues && !inline)) && (
            <Button
              icon={ends ? X : ChartSpline}
              label={ends ? "Remove the line" : "Plot along a line"}
              onClick={toggle}
            />
          )}
          <Button icon={ImageDown} label="Save as PNG" onClick={save} />
        </div>
        {reading && <small class="place">{reading.place}</small>}
        {prompt && <output class="prompt">{prompt}</output>}
      </div>
      {props.footer}
      <LegendView {...picture} />
      {line && hasValues && <LinePlot scene={scene} line={line} plane={plane} name={name} />}
    </div>
  );
}
