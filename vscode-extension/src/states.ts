// How the states of checks are ranked, worded and drawn.
import type { Check, CheckState } from "./protocol";

export type ShownState = CheckState | "vacuous";

/** A claim that holds only for want of a model gets no tick. One that fails for that reason still fails. */
export function shownState({ state, vacuous }: Pick<Check, "state" | "vacuous">): ShownState {
  return state === "holds" && vacuous ? "vacuous" : state;
}

/** The most pressing state first. */
export const states: readonly ShownState[] = ["fails", "undecided", "vacuous", "running", "pending", "holds"];

export function morePressing(one: ShownState, other: ShownState): ShownState {
  return states.indexOf(one) <= states.indexOf(other) ? one : other;
}

const wording: Record<ShownState, [one: string, many: string]> = {
  fails: ["fails", "fail"],
  undecided: ["undecided", "undecided"],
  vacuous: ["vacuous", "vacuous"],
  running: ["running", "running"],
  pending: ["pending", "pending"],
  holds: ["holds", "hold"],
};

/** For example "1 fails, 2 hold". */
export function summarise(found: readonly ShownState[]): string {
  const parts = states.flatMap((state) => {
    const count = found.filter((each) => each === state).length;
    return count === 0 ? [] : [`${count} ${wording[state][count === 1 ? 0 : 1]}`];
  });
  return parts.join(", ") || "no checks";
}

// Each has its own shape, for those who cannot tell the colours apart. The colours suit light and dark themes.
const drawings: Record<ShownState, string> = {
  holds: '<path stroke="#2ea043" d="M3 8.5l3.3 3.3L13 4.5"/>',
  fails: '<path stroke="#e5484d" d="M4 4l8 8M12 4l-8 8"/>',
  undecided: '<path stroke="#c98a00" d="M5.2 5.6a2.8 2.8 0 1 1 4.2 2.4C8.4 8.6 8 9 8 10M8 13.3v.1"/>',
  vacuous: '<g stroke="#c98a00" stroke-width="1.6"><circle cx="8" cy="8" r="4.5"/><path d="M13 3L3 13"/></g>',
  running: '<path stroke="#3b8eea" d="M13 8a5 5 0 1 1-5-5"/>',
  pending: '<circle stroke="#8b8b8b" stroke-width="1.2" cx="8" cy="8" r="3.5"/>',
};

export function icon(state: ShownState, stale: boolean): string {
  return (
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16" fill="none" stroke-width="2" stroke-linecap="round" ` +
    `stroke-linejoin="round" opacity="${stale ? 0.3 : 1}"><title>${state}${stale ? " (stale)" : ""}</title>` +
    `${drawings[state]}</svg>`
  );
}
