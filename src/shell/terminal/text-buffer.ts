import { graphemes } from './screen';

/** The text being edited and the cursor in it. */
export class TextBuffer {
  text = '';
  cursor = 0;
  private killed = '';

  get before(): string {
    return this.text.slice(0, this.cursor);
  }

  get after(): string {
    return this.text.slice(this.cursor);
  }

  get lineStart(): number {
    return this.before.lastIndexOf('\n') + 1;
  }

  get lineEnd(): number {
    return this.cursor + this.after.search(/\n|$/);
  }

  get previousCharacter(): number {
    return this.cursor - (graphemes(this.before.slice(-32)).at(-1)?.length ?? 0);
  }

  get nextCharacter(): number {
    return this.cursor + (graphemes(this.after.slice(0, 32))[0]?.length ?? 0);
  }

  get previousWord(): number {
    return this.before.search(/[\p{L}\p{N}_$]*[^\p{L}\p{N}_$]*$/u);
  }

  get nextWord(): number {
    return this.cursor + /^[^\p{L}\p{N}_$]*[\p{L}\p{N}_$]*/u.exec(this.after)![0].length;
  }

  set(text: string): void {
    this.text = text;
    this.cursor = text.length;
  }

  insert(text: string): void {
    this.text = this.before + text + this.after;
    this.cursor += text.length;
  }

  /** Removes the text between the cursor and a position, and gives it. */
  deleteTo(position: number): string {
    const [from, to] = [Math.min(position, this.cursor), Math.max(position, this.cursor)];
    const removed = this.text.slice(from, to);
    this.text = this.text.slice(0, from) + this.text.slice(to);
    this.cursor = from;
    return removed;
  }

  killTo(position: number): void {
    this.killed = this.deleteTo(position) || this.killed;
  }

  yank(): void {
    this.insert(this.killed);
  }

  /** Says whether there was a line to move to. */
  moveLine(direction: -1 | 1): boolean {
    const column = graphemes(this.before.slice(this.lineStart)).length;
    const edge = direction < 0 ? this.lineStart - 1 : this.lineEnd + 1;
    if (edge < 0 || edge > this.text.length) return false;
    this.cursor = edge;
    this.cursor =
      this.lineStart + graphemes(this.text.slice(this.lineStart, this.lineEnd)).slice(0, column).join('').length;
    return true;
  }
}
