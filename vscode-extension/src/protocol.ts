// What sid adds to the Language Server Protocol; see docs/protocol.md.
import type { Position, Range } from "vscode-languageclient";

export type CheckState = "pending" | "running" | "holds" | "fails" | "undecided";

export interface Check {
  range: Range;
  state: CheckState;
  /** The entailment is valid only because its left side has no model. An older server does not say. */
  vacuous?: boolean;
}

/** The parameters of the notification `sid/verdicts`. */
export interface Verdicts {
  uri: string;
  version: number;
  checks: Check[];
}

export interface Explanation {
  title: string;
  text: string;
  svg: string | null;
}

/** The one argument of each of the server's commands. */
export interface Target {
  uri: string;
  position: Position;
}

export type ExplainCommand = "sid.explain" | "sid.showTypes";

export function isExplainCommand(command: string): command is ExplainCommand {
  return command === "sid.explain" || command === "sid.showTypes";
}
