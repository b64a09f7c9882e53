type RowBuilder = (columns: readonly (readonly unknown[])[]) => unknown[];

const MOST_BUILDERS = 500;
const builders = new Map<string, RowBuilder>();
let compiled = 0;

function compileBuilder(shape: number | readonly string[]): RowBuilder {
  const isTuple = typeof shape === 'number';
  const positions = Array.from({ length: isTuple ? shape : shape.length }, (_, position) => position);
  const list = (item: (position: number) => string): string => positions.map(item).join(', ');
  // Field names are arguments, never source text. The serial keeps V8 from sharing one function between shapes.
  const row = isTuple ? `[${list(p => `c${p}[i]`)}]` : `{ ${list(p => `[name${p}]: c${p}[i]`)} }`;
  const source = `// ${++compiled}
    const [${list(p => `name${p}`)}] = names;
    return ([${list(p => `c${p}`)}]) => {
      const rows = new Array(c0.length);
      for (let i = 0; i < rows.length; i++) rows[i] = ${row};
      return rows;
    };`;
  return new Function('names', source)(isTuple ? [] : shape) as RowBuilder;
}

/**
 * Turns columns into tuples of a width, or objects with the given fields, in a loop compiled for that shape.
 * Rows of numbers get a loop of their own, so that V8 keeps them unboxed.
 */
export function rowBuilder(shape: number | readonly string[], isNumeric = false): RowBuilder {
  const key = JSON.stringify([shape, isNumeric]);
  let builder = builders.get(key);
  if (!builder) {
    if (builders.size >= MOST_BUILDERS) builders.clear();
    builders.set(key, (builder = compileBuilder(shape)));
  }
  return builder;
}
