export interface Change {
  rangeOffset: number;
  rangeLength: number;
  text: string;
}

/** Where the character at `offset` is after the changes of one edit, which apply one after the other. */
export function followChanges(offset: number, changes: readonly Change[]): number {
  return changes.reduce(followChange, offset);
}

function followChange(offset: number, { rangeOffset, rangeLength, text }: Change): number {
  if (offset < rangeOffset) return offset;
  if (offset >= rangeOffset + rangeLength) return offset + text.length - rangeLength;
  // The character was replaced. A fix may rewrite a whole item, so stay inside the new text.
  return Math.min(offset, rangeOffset + Math.max(text.length - 1, 0));
}
