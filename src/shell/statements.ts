import type { Program } from 'acorn';
import type * as TypeScript from 'typescript';
import { parseJavaScript, tryParseJavaScript } from '../compile/parse';
import { lazy } from '../support/lazy';

const compiler = lazy(() => (require('../compile/typescript') as typeof import('../compile/typescript')).typescript());

/** A statement or `:command`, as the user wrote it. */
export interface Piece {
  readonly kind: 'code' | 'command';
  readonly text: string;
  readonly line: number;
}

type Span = readonly [start: number, end: number];

/** `f<T>(x)` is valid JavaScript too, with another meaning. */
const MAY_BE_GENERIC = /(?<![=-])>\s*[(`\n]/;
const COMMAND_LINE = /^[ \t]*:[a-z?].*$/gim;

/** The program, if the text is JavaScript that means the same as TypeScript. */
export function parsePlain(text: string): Program | undefined {
  const program = tryParseJavaScript(text);
  if (!program || !text.includes('<') || !MAY_BE_GENERIC.test(text)) return program;
  // Only real operators count, not those in strings and comments.
  const operators: string[] = [];
  parseJavaScript(text, {
    onToken: ({ type, start, end }) => operators.push(type.label.includes('<') ? text.slice(start, end) : ''),
  });
  return operators.includes('<') && operators.some(operator => /^>+$/.test(operator)) ? undefined : program;
}

function parseTypeScript(text: string): TypeScript.SourceFile & { parseDiagnostics: readonly TypeScript.Diagnostic[] } {
  return compiler().createSourceFile('script.ts', text, compiler().ScriptTarget.Latest) as ReturnType<
    typeof parseTypeScript
  >;
}

/** The compiler's parser never gives up, so the statements before and after a mistake are still found. */
function typeScriptSpans(text: string): Span[] {
  const file = parseTypeScript(text);
  const spans: [number, number][] = [];
  let covered = 0;
  const add = (start: number, end: number): void => {
    const previous = spans.at(-1);
    // What runs on without a separator, as in `val x = 1`, is one broken statement, and no part of it may run.
    if (previous && !/[;}]/.test(text[previous[1] - 1]) && !text.slice(previous[1], start).includes('\n'))
      previous[1] = end;
    else spans.push([start, end]);
  };
  for (const node of [...file.statements, file.endOfFileToken]) {
    const skipped = text.slice(covered, node.pos).search(/\S/);
    if (skipped >= 0) add(covered + skipped, node.pos);
    if (node !== file.endOfFileToken) add(node.getStart(file), node.end);
    covered = node.end;
  }
  // An unclosed comment is no statement, but swallows the rest of the script.
  const late = file.parseDiagnostics.find(({ code }) => code === 1010);
  if (late) add(text.indexOf('/*', file.endOfFileToken.pos), text.length);
  return spans;
}

/** Whether more lines could make a statement of the text. */
export function isIncomplete(text: string): boolean {
  try {
    parseJavaScript(text);
    return false;
  } catch (error) {
    const { pos, message } = error as { pos: number; message: string };
    if (pos >= text.trimEnd().length || /^Unterminated (template|comment)/.test(message)) return true;
  }
  const [first] = parseTypeScript(text).parseDiagnostics;
  const isOpenString = first?.code === 1002;
  return (
    first !== undefined &&
    !isOpenString &&
    text
      .slice(first.start)
      .replace(/\/\/.*/g, '')
      .trim() === ''
  );
}

function countLines(text: string): number {
  return text.split('\n').length - 1;
}

function statementsOf(text: string, firstLine: number): (Piece & { start: number })[] {
  const spans = parsePlain(text)?.body.map(({ start, end }): Span => [start, end]) ?? typeScriptSpans(text);
  let line = firstLine;
  let counted = 0;
  return spans.map(([start, end]) => {
    line += countLines(text.slice(counted, start));
    counted = start;
    return { kind: 'code', text: text.slice(start, end), line, start };
  });
}

/** Cuts a script into statements and commands as it arrives. */
export class StatementSplitter {
  private buffer = '';

  constructor(private line = 1) {}

  /** The pieces that later text cannot change. The last statement is held back, since a `.method` may follow it. */
  *push(text: string): Generator<Piece> {
    this.buffer += text;
    yield* this.throughLastCommand(this.buffer.lastIndexOf('\n') + 1);
    const whole = this.buffer.slice(0, this.buffer.lastIndexOf('\n') + 1);
    const statements = statementsOf(whole, this.line);
    const last = statements.at(-1);
    if (!last) return;
    const isFinal =
      last.text.endsWith(';') && !/^(if|do|for|while)\b/.test(last.text) && !isIncomplete(whole.slice(last.start));
    // Text that is cut off mid-statement may have been misread as several.
    const held = isFinal ? undefined : (statements.find(statement => isIncomplete(statement.text)) ?? last);
    this.consume(held ? held.start : last.start + last.text.length);
    yield* held ? statements.slice(0, statements.indexOf(held)) : statements;
  }

  *finish(text = ''): Generator<Piece> {
    this.buffer += text;
    yield* this.throughLastCommand(this.buffer.length);
    const { line } = this;
    yield* statementsOf(this.consume(this.buffer.length), line);
  }

  /** A line that starts with a colon is a command only between statements: it may also be half of a `?:`. */
  private *throughLastCommand(limit: number): Generator<Piece> {
    let consumed = 0;
    for (const { 0: command, index } of [...this.buffer.slice(0, limit).matchAll(COMMAND_LINE)]) {
      if (isIncomplete(this.buffer.slice(0, index - consumed))) continue;
      const { line } = this;
      const code = this.consume(index - consumed);
      this.consume(command.length);
      consumed = index + command.length;
      const commandLine = this.line;
      yield* statementsOf(code, line);
      yield { kind: 'command', text: command.trim(), line: commandLine };
    }
  }

  private consume(length: number): string {
    const taken = this.buffer.slice(0, length);
    this.buffer = this.buffer.slice(length);
    this.line += countLines(taken);
    return taken;
  }
}

export function splitScript(text: string, firstLine = 1): Iterable<Piece> {
  return new StatementSplitter(firstLine).finish(text);
}
