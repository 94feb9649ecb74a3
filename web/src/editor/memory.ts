// What was typed under each option of a choice, so that trying another option loses nothing.
import { getAt, isWithin, type Json } from "../api/pointer";
import { applyChanges, type Changes, type Choice } from "./form";

interface Recollection {
  /** By option. */
  typed: Map<string, Changes>;
  /** The values as the last switch left them, which the user did not type. */
  arrival?: string;
}

const snapshot = (document: Json, pointers: string[]): Changes =>
  Object.fromEntries(pointers.map((pointer) => [pointer, getAt(document, pointer)]));

export class Memory {
  private readonly choices = new Map<string, Recollection>();

  /** The changes that switch a choice to an option. */
  choose({ pointer, label, value, options, keeps }: Choice, option: string, document: Json) {
    const [, fresh = {}, derived] = options[option] ?? [];
    if (!keeps) return fresh;

    const key = `${pointer}/${label}`;
    const { typed, arrival }: Recollection = this.choices.get(key) ?? { typed: new Map() };
    const present = snapshot(document, keeps);
    if (JSON.stringify(present) !== arrival) typed.set(value, present);

    const changes = derived ? fresh : { ...fresh, ...typed.get(option) };
    const after = snapshot(applyChanges(document, changes), keeps);
    this.choices.set(key, { typed, arrival: JSON.stringify(after) });
    return changes;
  }

  /** For a part of the document whose entries have moved or been replaced. */
  forget(pointer: string) {
    for (const key of this.choices.keys()) if (isWithin(key, pointer)) this.choices.delete(key);
  }
}
