// Turns columns back into rows, in a loop compiled for their shape. Field names are arguments, never source text.
type RowBuilder = (columns: readonly (readonly unknown[])[], prototype?: object) => unknown[];

const MOST_BUILDERS = 500;
const builders = new Map<string, RowBuilder>();
let compiled = 0;

/** `makeRow` gives the statements that set `rows[i]`, from the columns `c0`, `c1`… and the names `name0`, `name1`… */
function builderFor(
  kind: string,
  width: number,
  names: readonly string[],
  makeRow: (positions: number[]) => string,
): RowBuilder {
  const key = JSON.stringify([kind, width, names]);
  let builder = builders.get(key);
  if (!builder) {
    const positions = Array.from({ length: width }, (_, position) => position);
    // The serial keeps V8 from sharing one function between shapes.
    const source = `// ${++compiled}
      const [${positions.map(p => `name${p}`)}] = names;
      return ([${positions.map(p => `c${p}`)}], prototype) => {
        const rows = new Array(c0.length);
        for (let i = 0; i < rows.length; i++) { ${makeRow(positions)} }
        return rows;
      };`;
    if (builders.size >= MOST_BUILDERS) builders.clear();
    builders.set(key, (builder = new Function('names', source)(names) as RowBuilder));
  }
  return builder;
}

/** For tuples of a width, or objects with these fields. Rows of numbers get a loop of their own, so V8 keeps them unboxed. */
export function rowBuilder(shape: number | readonly string[], isNumeric = false): RowBuilder {
  if (typeof shape === 'number')
    return builderFor(`tuple ${isNumeric}`, shape, [], all => `rows[i] = [${all.map(p => `c${p}[i]`)}];`);
  return builderFor('object', shape.length, shape, all => `rows[i] = { ${all.map(p => `[name${p}]: c${p}[i]`)} };`);
}

/** The fields after the first `visible` are not enumerable. */
export function instanceBuilder(names: readonly string[], visible: number): RowBuilder {
  const setField = (p: number): string =>
    p < visible
      ? `row[name${p}] = c${p}[i];`
      : `Object.defineProperty(row, name${p}, { value: c${p}[i], writable: true, configurable: true });`;
  return builderFor(
    `instance ${visible}`,
    names.length,
    names,
    all => `const row = rows[i] = Object.create(prototype); ${all.map(setField).join(' ')}`,
  );
}
