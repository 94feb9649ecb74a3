// The place to drop files, and what was taken from the last ones.
import { FileUp, Undo2 } from "lucide-preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { messageOf } from "../../api/client";
import { getAt } from "../../api/pointer";
import { Button } from "../../ui/actions";
import { Notice } from "../../ui/layout";
import type { Draft } from "../draft";
import { takeFiles } from "./dropped";
import { type Dropped, filesChosen, takeOver, useDrops } from "./drops";

interface Outcome {
  isBusy?: boolean;
  failure?: string;
  notes?: string[];
  undo?: () => void;
}

/** `prefix` is the pointer of the job in the draft. Drops are taken one after another. */
export function useFileDrop(draft: Draft, prefix: string) {
  const [outcome, setOutcome] = useState<Outcome>({});
  const latest = useRef(draft);
  latest.current = draft;
  const turn = useRef(Promise.resolve());

  async function take(files: Promise<Dropped[]>) {
    setOutcome({ isBusy: true });
    const { text, document, mistakes } = latest.current;
    const { job, notes } = await takeFiles(await files, getAt(document, prefix) ?? {}, mistakes);
    const isStudy = getAt(job, "/job") !== undefined;
    if (isStudy && !prefix) throw new Error("This is a study. Drop it on the page of a new study.");

    latest.current.change({ "": job }, isStudy ? "" : prefix);
    const undo = () => {
      latest.current.setText(text);
      setOutcome({});
    };
    setOutcome(notes.length > 0 ? { notes, undo } : {});
  }

  function receive(files: Promise<Dropped[]>) {
    const fail = (error: unknown) => setOutcome({ failure: messageOf(error) });
    turn.current = turn.current.then(() => take(files)).catch(fail);
  }

  useEffect(() => {
    const files = takeOver();
    if (files) receive(files);
  }, []);
  return { ...outcome, receive, isOver: useDrops(receive) };
}

export function FileDrop({ drop }: { drop: ReturnType<typeof useFileDrop> }) {
  const { isBusy, isOver, failure, notes, undo, receive } = drop;
  return (
    <>
      <label class={`drop ${isOver ? "over" : ""}`}>
        {isBusy ? <span class="spinner" /> : <FileUp size={22} aria-hidden />}
        <span>
          <strong>{isBusy ? "Reading the files…" : "Drop files or a folder, or browse"}</strong>
          <small>A deck with its includes, GRDECL, Gmsh or VTK; values by cell; or a job</small>
        </span>
        <input
          type="file"
          multiple
          onChange={({ currentTarget }) => {
            receive(filesChosen(currentTarget.files));
            currentTarget.value = "";
          }}
        />
      </label>
      <div role="alert" class="alerts">
        {failure && (
          <Notice tone="bad" title="Nothing was taken">
            {failure}
          </Notice>
        )}
        {notes && undo && (
          <div class="taken">
            <Notice tone="info">
              <ul>
                {notes.map((note) => (
                  <li key={note}>{note}</li>
                ))}
              </ul>
            </Notice>
            <Button icon={Undo2} label="Undo the drop" onClick={undo} />
          </div>
        )}
      </div>
    </>
  );
}
