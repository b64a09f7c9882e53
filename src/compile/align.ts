import { SourceMap, type SourceMapPayload, type SourceMapping } from 'node:module';
import type { Token } from 'acorn';
import { parseJavaScript } from './parse';

/** A line break after these can never end a statement. */
const CONTINUES = new Set([',', '(', '[', '{', ';', '=>', '=']);

/**
 * Moves compiled code back to the lines and, where there is room, the columns of its source. Stack traces, call sites
 * and functions that travel to executors then point at the source, with no source map to carry or look up.
 */
export function alignWithSource(compiled: string, payload: SourceMapPayload): string {
  const map = new SourceMap(payload);
  const tokens: Token[] = [];
  parseJavaScript(compiled, { locations: true, allowReturnOutsideFunction: true, onToken: tokens });
  let output = '';
  let line = 0;
  let lineStart = 0;
  let previous: Token | undefined;
  const originOf = ({ loc }: Token): SourceMapping | undefined => {
    const [generatedLine, generatedColumn] = [loc!.start.line - 1, loc!.start.column];
    const entry = map.findEntry(generatedLine, generatedColumn) as SourceMapping;
    return entry.generatedLine === generatedLine && entry.generatedColumn === generatedColumn ? entry : undefined;
  };
  for (const [i, token] of tokens.entries()) {
    const text = compiled.slice(token.start, token.end);
    const gap = compiled.slice(previous?.end ?? 0, token.start);
    // A dot goes with the name after it.
    const isDot = text === '.' || text === '?.';
    const origin = originOf(isDot ? tokens[i + 1] : token);
    const inTemplate = token.type.label === 'template' || previous?.type.label === 'template';
    const mayBreak = !previous || gap.includes('\n') || CONTINUES.has(previous.type.label) || isDot;
    if (origin && !inTemplate && mayBreak && origin.originalLine > line) {
      output += '\n'.repeat(origin.originalLine - line);
      [line, lineStart] = [origin.originalLine, output.length];
    } else if (gap !== '') {
      output += ' ';
    }
    if (origin?.originalLine === line && !inTemplate)
      output = output.padEnd(lineStart + origin.originalColumn - (isDot ? text.length : 0));
    output += text;
    if (text.includes('\n'))
      [line, lineStart] = [
        line + text.split('\n').length - 1,
        output.length - text.length + text.lastIndexOf('\n') + 1,
      ];
    previous = token;
  }
  return output;
}
