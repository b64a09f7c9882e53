import fc from 'fast-check';

/** Every run tries the same cases. Set SEED to try others. */
export const SEED = Number(process.env.SEED ?? 20240229);

export const awkwardNumber = fc.oneof(
  fc.integer({ min: -3, max: 3 }),
  fc.integer(),
  fc.double(),
  fc.constantFrom(-0, NaN, Infinity, 2 ** 31, 2 ** 53),
);

export const awkwardString = fc.oneof(
  fc.constantFrom(
    '',
    'a',
    'a\0',
    'Aa',
    'BB',
    '1',
    '__proto__',
    'constructor',
    '\ud83d',
    'é',
    '日本語',
    'a rather long piece of text',
  ),
  fc.string(),
  fc.string({ unit: 'binary' }),
);

const leaf = fc.oneof(
  awkwardNumber,
  awkwardString,
  fc.constantFrom(null, undefined, true, false, 1n, -(2n ** 70n)),
  fc.date({ noInvalidDate: true }),
  fc.uint8Array({ maxLength: 4 }).map(bytes => Buffer.from(bytes)),
  fc.float64Array({ maxLength: 3 }),
);

export const { value: awkwardValue } = fc.letrec(tie => ({
  value: fc.oneof(
    { maxDepth: 3 },
    leaf,
    fc.array(tie('value'), { maxLength: 4 }),
    fc
      .array(fc.tuple(fc.constantFrom('a', 'b', '__proto__', '1'), tie('value')), { maxLength: 3 })
      .map(Object.fromEntries),
    fc.array(fc.tuple(awkwardString, tie('value')), { maxLength: 3 }).map(entries => new Map(entries)),
    fc.array(awkwardNumber, { maxLength: 3 }).map(items => new Set(items)),
  ),
}));

/** Text that is the same for two values only if they are indistinguishable or, with `asKey`, equal as keys. */
export function spell(value, asKey = false) {
  const list = items => [...items].map(item => spell(item, asKey));
  const unordered = texts => (asKey ? texts.sort() : texts);
  if (typeof value === 'string') return JSON.stringify(value);
  if (Object(value) !== value) return `${typeof value}:${Object.is(value, -0) && !asKey ? '-0' : String(value)}`;
  if (value instanceof Date) return `Date(${value.getTime()})`;
  if (value instanceof Map || value instanceof Set) return `${value.constructor.name}(${unordered(list(value))})`;
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return `${value.constructor.name}[${list(value)}]`;
  return `{${unordered(list(Object.entries(value)))}}`;
}
