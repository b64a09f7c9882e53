// Writes the source of a loop. It is made only of the text in this file and of numbers: never of the user's names or data.

/** What a batch is: an array of records, `{ keys, values }`, or `{ start, step, count }`. */
export type InputShape = 'records' | 'pairs' | 'range';

export type StepKind =
  'map' | 'filter' | 'flatMap' | 'mapValues' | 'flatMapValues' | 'keyBy' | 'keys' | 'values' | 'asKey';

export type SinkKind = 'emit' | 'take' | 'each' | 'eachPair' | 'awaitEach' | 'fold' | 'reduce' | 'combine';

/** Each call has a `try` of its own. Sharing one would force every record onto the heap. */
function guarded(statement: string, index: number, record: string): string {
  return `try { ${statement} } catch (error) { throw blame(error, ${index}, ${record}); }`;
}

function requirePair(index: number, record: string): string {
  return `if (!isArray(${record}) || ${record}.length !== 2) throw blame(notAPair(${record}), ${index}, ${record});`;
}

/** Runs `rest` for each item that the call gives. Arrays, the usual case, need no iterator. */
function forEachItem(i: number, call: string, rest: string): string {
  const next = `const next = iterator${i}.next(); if (next.done) break; item${i} = next.value;`;
  return `
    let list${i}, iterator${i} = null;
    ${guarded(`list${i} = ${call}; if (!isArray(list${i})) iterator${i} = iteratorOf(list${i});`, i, `v${i}`)}
    for (let j${i} = 0; ; j${i}++) {
      let item${i};
      if (iterator${i} === null) { if (j${i} >= list${i}.length) break; item${i} = list${i}[j${i}]; }
      else ${guarded(next, i, `v${i}`)}
      ${rest}
    }`;
}

/** Step `i` turns `v{i}` into `v{i + 1}`, then runs `rest`. */
function stepText(kind: StepKind, i: number, rest: string): string {
  const [input, output, fn] = [`v${i}`, `v${i + 1}`, `f${i}`];
  const assigning = (expression: string): string =>
    `let ${output}; ${guarded(`${output} = ${expression};`, i, input)}\n${rest}`;
  switch (kind) {
    case 'map':
      return assigning(`${fn}(${input})`);
    case 'keyBy':
      return assigning(`[${fn}(${input}), ${input}]`);
    case 'filter':
      return `${guarded(`const keep = ${fn}(${input}); if (!keep) continue; if (keep !== true) refusePromise(keep);`, i, input)} const ${output} = ${input};\n${rest}`;
    case 'flatMap':
      return forEachItem(i, `${fn}(${input})`, `const ${output} = item${i};\n${rest}`);
    case 'mapValues':
      return requirePair(i, input) + assigning(`[${input}[0], ${fn}(${input}[1])]`);
    case 'flatMapValues':
      return (
        requirePair(i, input) +
        forEachItem(i, `${fn}(${input}[1])`, `const ${output} = [${input}[0], item${i}];\n${rest}`)
      );
    case 'keys':
    case 'values':
      return `${requirePair(i, input)} const ${output} = ${input}[${kind === 'keys' ? 0 : 1}];\n${rest}`;
    case 'asKey':
      return `const ${output} = [${input}, null];\n${rest}`;
  }
}

function sinkText(kind: SinkKind, i: number): string {
  const [record, fn] = [`v${i}`, `f${i}`];
  switch (kind) {
    case 'emit':
      return `if (sink.records.push(${record}) >= sink.limit) yield sink.take();`;
    case 'take':
      return `if (sink.records.push(${record}) >= sink.limit) return true;`;
    case 'each':
      return guarded(`${fn}(${record});`, i, record);
    case 'eachPair':
      return requirePair(i, record) + guarded(`${fn}(${record}[0], ${record}[1]);`, i, record);
    case 'awaitEach':
      return guarded(`const result = ${fn}(${record}); if (isThenable(result)) yield* awaited(result);`, i, record);
    case 'fold':
      return guarded(`total = ${fn}(total, ${record});`, i, record);
    case 'reduce':
      return `if (sink.isEmpty) { total = ${record}; sink.isEmpty = false; } else ${sinkText('fold', i)}`;
    case 'combine':
      return `${requirePair(i, record)}
        waitingKeys[waiting] = ${record}[0];
        waitingValues[waiting] = ${record}[1];
        if (++waiting >= sink.limit) { combineWaiting(waitingKeys, waitingValues, waiting); waiting = 0; }`;
  }
}

const INPUT_LOOPS: Record<InputShape, string> = {
  records: 'for (let i = 0; i < batch.length; i++) { const v0 = batch[i];',
  pairs: 'for (let i = 0, { keys, values } = batch; i < keys.length; i++) { const v0 = [keys[i], values[i]];',
  range: 'for (let i = 0, { start, step, count } = batch; i < count; i++) { const v0 = start + i * step;',
};

function loopText(input: InputShape, steps: readonly StepKind[], sink: SinkKind): string {
  return `${INPUT_LOOPS[input]}\n${steps.reduceRight((rest, kind, i) => stepText(kind, i, rest), sinkText(sink, steps.length))}\n}`;
}

/** Pairs are gathered and then combined together, because the table finds many keys faster than one at a time. */
function combiningText(input: InputShape, steps: readonly StepKind[]): string {
  const i = steps.length;
  const combine = `if (at === combined.length) combined.push(f${i}(waitingValues[i])); else combined[at] = f${i + 1}(combined[at], waitingValues[i]);`;
  return `const { numbers } = sink;
    function combineWaiting(waitingKeys, waitingValues, count) {
      sink.table.numberAll(waitingKeys, count, numbers, true);
      for (let i = 0, { combined } = sink; i < count; i++) {
        const at = numbers[i];
        ${guarded(combine, i, '[waitingKeys[i], waitingValues[i]]')}
      }
      sink.noteUpdates(count);
    }
    return batch => {
      // New for each batch, since storing into a young array is cheaper than into an old one.
      const waitingKeys = new Array(numbers.length), waitingValues = new Array(numbers.length);
      let waiting = 0;
      ${loopText(input, steps, 'combine')}
      if (waiting > 0) combineWaiting(waitingKeys, waitingValues, waiting);
      return sink.isBypassed;
    };`;
}

/** The body of a factory that takes `functions`, `sink` and `blame`, and returns the function that runs one batch. */
export function factoryText(input: InputShape, steps: readonly StepKind[], sink: SinkKind): string {
  const names = Array.from({ length: steps.length + 2 }, (_, i) => `f${i} = functions[${i}]`);
  const header = `'use strict'; const ${names.join(', ')};\n`;
  if (sink === 'combine') return header + combiningText(input, steps);
  if (sink !== 'fold' && sink !== 'reduce') {
    const star = sink === 'emit' || sink === 'awaitEach' ? '*' : '';
    return `${header} return function${star} (batch) { ${loopText(input, steps, sink)} };`;
  }
  // A total known to start as a number stays in a register. Otherwise V8 boxes it at every record.
  return `${header}
    function foldNumber(batch) { let total = +sink.total; ${loopText(input, steps, 'fold')} sink.total = total; }
    function foldAnything(batch) { let total = sink.total; ${loopText(input, steps, sink)} sink.total = total; }
    return batch => (typeof sink.total === 'number' ? foldNumber : foldAnything)(batch);`;
}
