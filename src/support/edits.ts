export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

export function insertion(at: number, text: string): Edit {
  return { start: at, end: at, text };
}

/**
 * Applies edits in order of position, keeping every line where it was so that stack traces stay true.
 * An edit inside text that an earlier one replaced is dropped.
 */
export function applyEdits(source: string, edits: readonly Edit[]): string {
  let output = '';
  let position = 0;
  const ordered = edits.toSorted((a, b) => a.start - b.start || Number(a.end > a.start) - Number(b.end > b.start));
  for (const { start, end, text } of ordered) {
    if (start < position) continue;
    output += source.slice(position, start) + text + source.slice(start, end).replace(/[^\n]+/g, '');
    position = end;
  }
  return output + source.slice(position);
}
