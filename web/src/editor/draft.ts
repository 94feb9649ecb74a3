// The text being edited, the document that it holds, and what the server makes of it.
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { ApiError, messageOf } from "../api/client";
import { getAt, type Json, pretty } from "../api/pointer";
import { validate } from "../api/submit";
import type { Mistake, Validation } from "../api/types";
import { isUploadId } from "./files/references";
import { applyChanges, type Changes } from "./form";
import { parseJob } from "./parseJob";
import { findStrays } from "./strays";

const KEY = "porebound.draft";
const PAUSE_MS = 300;
const MISSING_INCLUDE = /^The deck includes "(.*)"\. Upload|'([^']*)' is not among the job's files/;
const NONE: Mistake[] = [];

export interface Verdict {
  text: string;
  mistakes: Mistake[];
  validation?: Validation;
}

/** A reload or a visit to another view loses nothing: the tab keeps the draft of this address. */
function savedText(address: string): string | undefined {
  const [savedAddress, text] = JSON.parse(sessionStorage.getItem(KEY) ?? "[]");
  return savedAddress === address ? text : undefined;
}

export const forgetDraft = () => sessionStorage.removeItem(KEY);

export const mistakesOf = (error: unknown): Mistake[] =>
  error instanceof ApiError && error.mistakes.length > 0
    ? error.mistakes
    : [{ pointer: "", detail: messageOf(error) }];

/** The server's remedy for a file that it lacks is a route; here it is the page. */
function reword(mistakes: Mistake[], document: Json) {
  const reworded = mistakes.map(({ pointer, detail }) => {
    const include = MISSING_INCLUDE.exec(detail)?.slice(1).find(Boolean);
    if (include)
      return { pointer, detail: `It includes the file “${include}”. Drop that on this page.` };

    const value = getAt(document, pointer);
    const lacksFile = pointer.endsWith("/file") && typeof value === "string" && !isUploadId(value);
    return { pointer, detail: lacksFile ? `Drop ${value || "a file"} on this page.` : detail };
  });
  return [...new Map(reworded.map((one) => [one.pointer + one.detail, one])).values()];
}

export async function judge(text: string, signal?: AbortSignal): Promise<Verdict> {
  try {
    const validation = await validate(text, signal);
    const document = parseJob(text);
    const mistakes = validation.errors ? reword(validation.errors, document) : findStrays(document);
    return { text, validation, mistakes };
  } catch (error) {
    return { text, mistakes: mistakesOf(error) };
  }
}

export function useDraft(start: Json) {
  const [address] = useState(location.hash);
  const original = useMemo(() => pretty(start), [start]);
  const [text, setText] = useState(() => savedText(address) ?? original);
  const [verdict, setVerdict] = useState<Verdict>();
  const document = useRef(start);
  const syntaxError = useMemo(() => {
    try {
      document.current = parseJob(text);
      return undefined;
    } catch (error) {
      return messageOf(error);
    }
  }, [text]);

  useEffect(() => {
    if (text === original) forgetDraft();
    else sessionStorage.setItem(KEY, JSON.stringify([address, text]));
    if (syntaxError) return;
    const stop = new AbortController();
    const check = async () => {
      const answer = await judge(text, stop.signal);
      if (!stop.signal.aborted) setVerdict(answer);
    };
    const timer = setTimeout(check, verdict ? PAUSE_MS : 0);
    return () => {
      clearTimeout(timer);
      stop.abort();
    };
  }, [text]);

  return {
    text,
    setText,
    /** The last text that was JSON. */
    document: document.current,
    syntaxError,
    verdict,
    /** Whether the verdict is about the text as it now stands. */
    isJudged: verdict?.text === text,
    setVerdict,
    mistakes: verdict?.mistakes ?? NONE,
    change(changes: Changes, prefix = "") {
      document.current = applyChanges(document.current, changes, prefix);
      setText(pretty(document.current));
    },
    revert: text === original ? undefined : () => setText(original),
  };
}

export type Draft = ReturnType<typeof useDraft>;
