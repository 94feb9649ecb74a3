// A job's text as the server reads it: JSON, with comments and trailing commas allowed.
import type { Json } from "../api/pointer";

const STRING_OR_COMMENT = /"(?:[^"\\]|\\.)*"|\/\/.*|#.*|\/\*[\s\S]*?\*\//g;
const STRING_OR_TRAILING_COMMA = /"(?:[^"\\]|\\.)*"|,(?=\s*[}\]])/g;

/** Spaces keep the positions in a syntax error right. */
const blankUnlessString = (token: string) =>
  token.startsWith('"') ? token : token.replace(/[^\n]/g, " ");

export const strictJson = (text: string) =>
  text
    .replace(STRING_OR_COMMENT, blankUnlessString)
    .replace(STRING_OR_TRAILING_COMMA, blankUnlessString);

export const parseJob = (text: string): Json => JSON.parse(strictJson(text));
