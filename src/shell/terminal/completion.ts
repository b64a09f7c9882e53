import { readdirSync, statSync } from 'node:fs';
import { readApiDocs } from '../api-docs';
import { COMMANDS } from '../commands';
import type { TypeService } from '../types/service';

export interface Completions {
  /** The part of a word that is already there. Every candidate starts with it. */
  readonly typed: string;
  readonly candidates: readonly string[];
}

function matching(typed: string, words: readonly string[]): Completions {
  return { typed, candidates: [...new Set(words)].filter(word => word.startsWith(typed)).sort() };
}

function paths(partial: string): Completions {
  const folder = partial.slice(0, partial.lastIndexOf('/') + 1);
  const typed = partial.slice(folder.length);
  try {
    // A name with a quote or a control character would not be just text once it was inserted.
    const names = readdirSync(folder || '.').filter(
      name => name.startsWith(typed) && !/['"`\\\p{Cc}]|\$\{/u.test(name),
    );
    const isFolder = (name: string): boolean =>
      statSync(folder + name, { throwIfNoEntry: false })?.isDirectory() ?? false;
    return matching(
      typed,
      names.filter(name => typed !== '' || !name.startsWith('.')).map(name => (isFolder(name) ? `${name}/` : name)),
    );
  } catch {
    return matching(typed, []);
  }
}

/** The contents of the string that the code ends in, if it ends in one. */
function openString(code: string): string | undefined {
  const strings = [...code.matchAll(/\/\/.*|(['"`])((?:\\.|(?!\1)[^\\\n])*)(\1)?/g)];
  const last = strings.at(-1);
  return last?.[1] && !last[3] && last.index + last[0].length === code.length && !last[2].includes('${')
    ? last[2]
    : undefined;
}

/** What could follow the text before the cursor: a command, a path, or a name that the type checker knows. */
export async function complete(before: string, types: TypeService): Promise<Completions> {
  const [, command, argument] = /^\s*:(\w*)(?:\s+(.*))?$/s.exec(before) ?? [];
  if (command !== undefined && argument === undefined)
    return matching(
      command,
      COMMANDS.map(({ name }) => name),
    );
  if (command === 'load' || command === 'save') return paths(argument);
  if (command === 'sh') return paths(/\S*$/.exec(argument)![0]);
  const code = argument ?? before;
  const typed = /[\p{ID_Continue}$]*$/u.exec(code)![0];
  if (command === 'help')
    return matching(
      typed,
      readApiDocs().map(({ name }) => name),
    );
  const partialPath = openString(code);
  return partialPath === undefined
    ? matching(
        typed,
        (await types.complete(code)).filter(name => !name.startsWith('$')),
      )
    : paths(partialPath);
}
