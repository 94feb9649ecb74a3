// The text being edited, the document that it holds, and what the server makes of it.
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { ApiError, messageOf } from "../api/client";
import { getAt, type Json, pretty } from "../api/pointer";
import { validate } from "../api/submit";
import type { Mistake, Validation } from "../api/types";
import { applyChanges, type Changes } from "./form";
import { parseJob } from "./parseJob";

const KEY = "porebound.draft";
const PAUSE_MS = 300;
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

export const isUploadId = (value: unknown) => /^sha256:[0-9a-f]{64}$/.test(String(value));

/** The server's remedy for a file that it lacks is a route; here it is the page. */
function reword(mistakes: Mistake[], document: Json) {
  const reworded = mistakes.map(({ pointer, detail }) => {
    const value = getAt(document, pointer);
    const lacksFile = pointer.endsWith("/file") && typeof value === "string" && !isUploadId(value);
    return { pointer, detail: lacksFile ? `Drop ${value || "a file"} on this page.` : detail };
  });
  return [...new Map(reworded.map((one) => [one.pointer + one.detail, one])).values()];
}

export async function judge(text: string, signal?: AbortSignal): Promise<Verdict> {
  try {
    const validation = await validate(text, signal);
    return { text, validation, mistakes: reword(validation.errors ?? NONE, parseJob(text)) };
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
