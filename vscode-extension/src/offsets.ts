export interface Change {
  rangeOffset: number;
  rangeLength: number;
  text: string;
}

export interface Span {
  start: number;
  end: number;
}

/** Where the character at `offset` is after the changes of one edit, which apply one after the other. */
export function followChanges(offset: number, changes: readonly Change[]): number {
  return changes.reduce(followChange, offset);
}

/** Where an item's text is after the changes of one edit. `undefined` if they took all of it, or cut into its start. */
export function followSpan(span: Span, changes: readonly Change[]): Span | undefined {
  return changes.reduce<Span | undefined>((moved, change) => moved && followSpanChange(moved, change), span);
}

function followSpanChange({ start, end }: Span, { rangeOffset, rangeLength, text }: Change): Span | undefined {
  const [changeEnd, growth] = [rangeOffset + rangeLength, text.length - rangeLength];
  if (changeEnd <= start) return { start: start + growth, end: end + growth };
  if (rangeOffset > end) return { start, end };
  if (rangeOffset < start || (rangeOffset === start && changeEnd >= end)) return undefined;
  return { start, end: Math.max(end, changeEnd) + growth };
}

function followChange(offset: number, { rangeOffset, rangeLength, text }: Change): number {
  if (offset < rangeOffset) return offset;
  if (offset >= rangeOffset + rangeLength) return offset + text.length - rangeLength;
  // The character was replaced. A fix may rewrite a whole item, so stay inside the new text.
  return Math.min(offset, rangeOffset + Math.max(text.length - 1, 0));
}
