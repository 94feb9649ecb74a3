// CodeMirror, with completion and help from the schema, and the server's findings underlined.
import { autocompletion, closeBrackets } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { json, jsonParseLinter } from "@codemirror/lang-json";
import {
  bracketMatching,
  HighlightStyle,
  indentOnInput,
  syntaxHighlighting,
  syntaxTree,
} from "@codemirror/language";
import { type Diagnostic, lintGutter, setDiagnostics } from "@codemirror/lint";
import { EditorState } from "@codemirror/state";
import { EditorView, hoverTooltip, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import { descriptionOf } from "../api/schema";
import type { Mistake } from "../api/types";
import { complete, keysAt, rangeOf, type SchemasAt } from "./jsonTree";
import { strictJson } from "./parseJob";

const look = [
  EditorView.theme({
    "&": { height: "100%", fontSize: "12.5px" },
    "&.cm-focused": { outline: "none" },
    ".cm-scroller": { fontFamily: "var(--mono)", lineHeight: "1.6" },
    ".cm-content": { caretColor: "var(--text)", padding: "10px 0" },
    ".cm-gutters": { background: "none", border: "none", color: "var(--muted)" },
    ".cm-tooltip": {
      background: "var(--surface)",
      border: "1px solid var(--line-strong)",
      borderRadius: "6px",
      maxWidth: "360px",
    },
    ".cm-tooltip-section": { padding: "4px 8px" },
    ".cm-tooltip-autocomplete ul li[aria-selected]": {
      background: "var(--accent)",
      color: "var(--on-accent)",
    },
  }),
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.propertyName, color: "var(--accent)" },
      { tag: tags.string, color: "var(--warn)" },
      { tag: [tags.number, tags.bool, tags.null], color: "var(--info)" },
    ]),
  ),
];

const help = (schemasAt: SchemasAt) =>
  hoverTooltip(({ state }, pos) => {
    const node = syntaxTree(state).resolveInner(pos);
    const textContent =
      node.name === "PropertyName" && descriptionOf(schemasAt(keysAt(state, node)));
    if (!textContent) return null;
    const dom = Object.assign(document.createElement("div"), { textContent });
    return { pos: node.from, end: node.to, above: true, create: () => ({ dom }) };
  });

/** The smallest change from one text to another, which keeps the cursor and the scroll in place. */
function difference(old: string, text: string) {
  let [from, tail] = [0, 0];
  const shared = Math.min(old.length, text.length);
  while (from < shared && old[from] === text[from]) from++;
  while (tail < shared - from && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
  return { from, to: old.length - tail, insert: text.slice(from, text.length - tail) };
}

interface Props {
  text: string;
  onChange: (text: string) => void;
  mistakes: Mistake[];
  schemasAt: SchemasAt;
}

export function JsonEditor(props: Props) {
  const host = useRef<HTMLDivElement>(null);
  const editor = useRef<EditorView>();
  const latest = useRef(props);
  latest.current = props;

  useLayoutEffect(() => {
    // In a shadow root CodeMirror adopts its styles, where it would otherwise add a <style>
    // element, which the Content-Security-Policy forbids.
    const root = host.current?.attachShadow({ mode: "open" });
    const schemasAt: SchemasAt = (keys) => latest.current.schemasAt(keys);
    const extensions = [
      [json(), look, lineNumbers(), lintGutter(), EditorView.lineWrapping],
      [history(), indentOnInput(), bracketMatching(), closeBrackets(), help(schemasAt)],
      autocompletion({ override: [(context) => complete(context, schemasAt)], icons: false }),
      keymap.of([...defaultKeymap, ...historyKeymap]),
      EditorView.contentAttributes.of({ "aria-label": "JSON", tabindex: "0" }),
      EditorView.updateListener.of(({ docChanged, state }) => {
        if (docChanged) latest.current.onChange(state.doc.toString());
      }),
    ];
    editor.current = new EditorView({ doc: props.text, extensions, root, parent: root });
    return () => editor.current?.destroy();
  }, []);

  useLayoutEffect(() => {
    const old = editor.current?.state.doc.toString() ?? "";
    if (old !== props.text) editor.current?.dispatch({ changes: difference(old, props.text) });
  }, [props.text]);

  useEffect(() => {
    const view = editor.current;
    if (!view) return;
    // The linter reads only the view's text, and is shown it without comments.
    const state = EditorState.create({ doc: strictJson(view.state.doc.toString()) });
    const syntax = jsonParseLinter()({ state } as EditorView);
    const found = props.mistakes.map(
      ({ pointer, detail }): Diagnostic => ({
        ...rangeOf(view.state, pointer),
        severity: "error",
        message: detail,
      }),
    );
    view.dispatch(setDiagnostics(view.state, syntax.length > 0 ? syntax : found));
  }, [props.mistakes, props.text]);

  return <div ref={host} class="json-editor" />;
}
