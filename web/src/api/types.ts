// Short names for the types that `npm run types` generates from the OpenAPI file.
import type { components } from "../../generated/api";

type Schemas = components["schemas"];

export type Job = Schemas["Job"];
export type JobSpec = Schemas["JobSpec"];
export type JobEvent = Schemas["Event"];
export type Result = Schemas["Result"];
export type Stage = NonNullable<Result["bounded"]>;
export type State = Schemas["State"];
export type Counts = Schemas["Counts"];
export type Mistake = Schemas["Mistake"];
export type Problem = Schemas["Problem"];
export type Warning = Schemas["Warning"];
export type Preview = Schemas["Preview"];
export type Validation = Schemas["Validation"];
export type Study = Schemas["Study"];
export type StudySpec = Schemas["StudySpec"];
export type Upload = Schemas["File"];
export type Worker = Schemas["Worker"];

export const STATES: State[] = ["queued", "running", "succeeded", "failed", "cancelled"];

export const hasEnded = (state: State) => state !== "queued" && state !== "running";
