// A dropped mesh or grid, with the properties that it holds.
import type { Json } from "../../api/pointer";
import type { Preview } from "../../api/types";
import { loadPreview } from "../preview/loadPreview";
import { refit, sidesByPosition } from "../refit";
import { Subject } from "../sections/subject";
import { CONDUCTIVITY, FLUID, PERMEABILITY } from "../sections/templates";
import { showValue } from "../values";
import type { Dropped } from "./drops";
import { type Intake, titlesOf } from "./intake";
import { isTensor, PROPERTIES, propertiesNamed, propertyNamed, tensorArray } from "./properties";

/** Carries the form's wells, probes and tensors to the mesh's dimension, once that is known. */
export async function suitMesh(intake: Intake) {
  const { preview } = await loadPreview(intake.job);
  if (!preview) return;
  const { frame } = new Subject(intake.job, preview);
  intake.change(refit(intake.job, frame));

  const sides = sidesByPosition(intake.job, frame);
  intake.change(sides);
  if (Object.keys(sides).length > 0)
    intake.notes.push("It names no boundaries, so its sides are selected by position.");
}

/** `coming` are the properties that other files of the drop give. */
export async function takeMesh(intake: Intake, file: Dropped, coming: string[]) {
  const upload = await intake.batch.upload(file);
  const hadDeck = !!intake.get("/deck");
  intake.change({ "/mesh": await intake.batch.source(file), "/deck": undefined });
  if (hadDeck)
    intake.change({ "/fluid/viscosity": intake.get("/fluid/viscosity") ?? FLUID.viscosity });
  intake.notes.push(`${upload.name} is the mesh.`);

  // Values for the cells of the old mesh mean nothing on this one.
  const { tensor } = intake;
  for (const key of PROPERTIES)
    if (["file", "array", "regions"].some((form) => intake.get(`/${key}/${form}`) !== undefined))
      intake.change({ [`/${key}`]: key === "conductivity" ? CONDUCTIVITY : undefined });

  const { preview } = await loadPreview(intake.job);
  const arrays = titlesOf(upload);
  if (!coming.some(isTensor)) takeMeshTensor(intake, arrays, preview);
  if (preview?.porosity && !coming.includes("porosity")) takeOwn(intake, "porosity", undefined);
  const thickness = arrays.find((name) => propertyNamed(name, tensor) === "thickness");
  if (thickness && preview?.dimension === 2) takeOwn(intake, "thickness", { array: thickness });
  await suitMesh(intake);

  const kept = ["boundaries", "wells", "sources"].filter((key) => intake.get(`/${key}`));
  if (kept.length > 0) intake.notes.push(`The ${kept.join(" and ")} are still the form's.`);
}

function takeMeshTensor(intake: Intake, arrays: string[], preview?: Preview) {
  const key = propertiesNamed(arrays, intake.tensor).find(isTensor);
  if (preview?.permeability && key !== "conductivity")
    return takeOwn(intake, "permeability", undefined);
  // The permeability of a grid that cannot be read yet may be in an include that is to come.
  if (!preview && (key ?? intake.tensor) === "permeability")
    return intake.setProperty("permeability", undefined);
  if (!key) return keepPermeability(intake);

  const names = arrays.filter((name) => propertyNamed(name, intake.tensor) === key);
  const array = tensorArray(names, new Subject(intake.job, preview).frame.axes);
  intake.setProperty(key, { array });
  intake.notes.push(`The ${key} comes from its “${names.join("” and “")}”. Check the unit below.`);
}

function takeOwn(intake: Intake, key: string, value: Json | undefined) {
  const old = intake.get(`/${key}`);
  const replaced = old !== undefined && typeof old !== "object" ? `, not the form's ${old}` : "";
  intake.setProperty(key, value);
  intake.notes.push(`Its own ${key} is used${replaced}.`);
}

function keepPermeability(intake: Intake) {
  const key = intake.tensor;
  const value = intake.get(`/${key}`) ?? PERMEABILITY;
  intake.setProperty(key, value);
  const shown = typeof value === "object" ? "" : ` of ${showValue(value)}`;
  intake.notes.push(`It holds no ${key}, so the form's ${key}${shown} applies.`);
}
