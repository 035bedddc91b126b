// What sid adds to the Language Server Protocol; see docs/protocol.md.
import type { Location, Position, Range } from "vscode-languageclient";

export type CheckState = "pending" | "running" | "holds" | "fails" | "undecided";

export interface Check {
  range: Range;
  state: CheckState;
  /** The entailment is valid only because its left side has no model. An older server does not say. */
  vacuous?: boolean;
  summary: string;
}

/** The parameters of the notification `sid/verdicts`. */
export interface Verdicts {
  uri: string;
  version: number;
  checks: Check[];
}

/** Classes of terms that are equal. Terms of different classes differ. */
export type Aliasing = string[][];

export interface Picture {
  svg: string;
  /** The same heap, for a font of fixed width. */
  text: string;
}

/** What finds the item again. An older server gives neither. */
interface Identified {
  identity?: unknown;
  anchor?: Range | null;
}

interface Parts extends Identified {
  title: string;
  text: string;
  source: string;
  pictures: Picture[];
  aliasings: Aliasing[] | null;
  /** What could not be computed, and why. */
  notes: string[];
}

export interface ProofLine {
  /** One sentence, or the heading of a case. */
  text: string;
  /** The rule that it uses, which may be in another file. */
  rule: Location | null;
  lines: ProofLine[];
}

export interface Outline {
  /** Whether it is too long to be read at once. */
  long: boolean;
  lemmas: { name: string; text: string; lines: ProofLine[] }[];
  lines: ProofLine[];
}

export interface CheckExplanation extends Parts {
  kind: "check";
  state: CheckState;
  verdict: "valid" | "invalid" | "sat" | "unsat" | "unknown";
  vacuous: boolean;
  as_claimed: boolean | null;
  reason?: string;
  /** Of an equivalence that fails. */
  direction?: "left-to-right" | "right-to-left";
  cause: { relation: "when" | "only when"; condition: string } | { relation: "always" } | null;
  sentence: string | null;
  frame: string | null;
  missing: string | null;
  /** The titles of the fixes that the code actions offer, best first. An older server does not say. */
  advice?: string[];
  aliasing_condition: string | null;
  /** What the proof of a check with integers showed by induction. An older server does not say. */
  lemmas?: string[] | null;
  /** Whether the verdict has been checked. An older server has none of these three. */
  certified?: boolean | null;
  gist?: string | null;
  outline?: Outline | null;
}

export interface PredicateExplanation extends Parts {
  kind: "predicate";
  documentation: string | null;
  progress: boolean | null;
  connectivity: boolean | null;
  established: boolean | null;
  satisfiable: boolean | null;
  /** The broken conditions that the solver restores by itself. */
  rewritten: string[];
  always_allocated: string[] | null;
  /** Of all its models. An older server has none of these three. */
  acyclic?: boolean | null;
  garbage_free?: boolean | null;
  /** Comparisons of its integer parameters. */
  invariant?: string[] | null;
  types: { aliasing: Aliasing; types: string[] }[] | null;
}

/** What a server gives that is older than the parts. */
export interface TextExplanation extends Identified {
  title: string;
  text: string;
  svg: string | null;
}

export type Explanation = CheckExplanation | PredicateExplanation | TextExplanation;

/** The one argument of each of the server's commands. */
export interface Target extends Identified {
  uri: string;
  position: Position;
}

const explainCommands = ["sid.explain", "sid.showExamples", "sid.showTypes"] as const;

export type ExplainCommand = (typeof explainCommands)[number];

export function isExplainCommand(command: string): command is ExplainCommand {
  return explainCommands.some((known) => known === command);
}
