import { colours } from './colours';

export type Style = (text: string) => string;

const KEYWORDS =
  'abstract as async await break case catch class const continue default delete do else enum export extends finally for ' +
  'from function if implements import in instanceof interface let new of return satisfies static switch throw try type typeof var void while yield';

/** Patterns rather than a parser, because text that is being typed rarely parses. Each group has the style of its number. */
const TOKEN = new RegExp(
  [
    String.raw`(\/\/.*|\/\*[^]*?(?:\*\/|$))`,
    String.raw`('(?:\\.|[^'\\\n])*'?|"(?:\\.|[^"\\\n])*"?|` +
      '`(?:\\\\.|[^`\\\\])*`?' +
      String.raw`|(?<=[(,=:]\s*)\/(?:\\.|[^/\\\n])+\/\w*)`,
    String.raw`((?<![\w$])(?:\d[\w.]*|true|false|null|undefined|NaN|Infinity)(?![\w$]))`,
    String.raw`((?<![\w$.])(?:${KEYWORDS.replaceAll(' ', '|')})(?![\w$])|^\s*:\w+)`,
    String.raw`((?<=\.)[\w$]+(?=[(<]))`,
  ].join('|'),
  'g',
);
const STYLES: readonly Style[] = [colours.gray, colours.green, colours.yellow, colours.magenta, colours.cyan];

/** The style of each UTF-16 unit of the code. */
export function stylesOf(code: string): (Style | undefined)[] {
  const styles = new Array<Style | undefined>(code.length).fill(undefined);
  for (const match of code.matchAll(TOKEN)) {
    const style = STYLES[match.slice(1).findIndex(group => group !== undefined)];
    styles.fill(style, match.index, match.index + match[0].length);
  }
  return styles;
}
