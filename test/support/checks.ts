import { shell } from './run';

/**
 * Runs many small scripts in one shell, which is far quicker than one shell each, and makes a test of each. A case is
 * its title, its statements, and the JSON of the last one's value or a pattern for the error that it throws.
 */
export function shellCases(cases, options = {}) {
  let outcomes;
  beforeAll(() => {
    const script = cases.map(([, code], i) => {
      const lines = code.trim().split('\n');
      const last = lines.pop();
      const report = `try { console.log('CASE ${i}', JSON.stringify({ value: ${last} })) } catch (e) { console.log('CASE ${i}', JSON.stringify({ error: e.message })) }`;
      return [':reset', ...lines, report].join('\n');
    });
    const { stdout, stderr } = shell(script.join('\n'), {
      ...options,
      args: ['--no-echo', '--keep-going', ...(options.args ?? [])],
    });
    outcomes = {
      stderr,
      byCase: new Map([...stdout.matchAll(/^CASE (\d+) (.*)$/gm)].map(([, i, json]) => [Number(i), JSON.parse(json)])),
    };
  });
  test.each(cases.map(([title, , expected], i) => [title, expected, i]))('%s', (_, expected, i) => {
    const outcome = outcomes.byCase.get(i) ?? outcomes.stderr;
    expect(outcome).toEqual(
      expected instanceof RegExp ? { error: expect.stringMatching(expected) } : { value: expected },
    );
  });
}
