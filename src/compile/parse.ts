import { type Options, Parser, type Program } from 'acorn';

/** At the prompt a name may be declared again. V8 still checks everything that it runs. */
const LenientParser = Parser.extend(
  Base =>
    class extends Base {
      declareName(): void {}
    },
);

/** Parses a script, a module, or the prompt's mixture of the two. */
export function parseJavaScript(source: string, options: Partial<Options> = {}): Program {
  return LenientParser.parse(source, {
    ecmaVersion: 'latest',
    ranges: true,
    allowAwaitOutsideFunction: true,
    allowImportExportEverywhere: true,
    ...options,
  });
}

export function tryParseJavaScript(source: string, options?: Partial<Options>): Program | undefined {
  try {
    return parseJavaScript(source, options);
  } catch {
    return undefined;
  }
}
