import { compareValues } from '../../values/order';

// Sorts positions rather than records, 32 bits of key at a time, and goes on to the next 32 only among ties.

/** Ranges shorter than this are quicker to sort by comparing. */
const SHORTEST_RADIX_RANGE = 48;
const DEEPEST_STRING_OFFSET = 256;
const double = new Float64Array(1);
const doubleWords = new Uint32Array(double.buffer);

/** Word 0 or 1 of a number, coded so that unsigned words order as numbers do, with NaN last. */
function numberWord(value: number, word: number): number {
  if (value !== value) return 0xffffffff;
  double[0] = value + 0;
  const bits = doubleWords[1 - word];
  return value < 0 ? ~bits : word === 0 ? bits | 0x80000000 : bits;
}

class RadixSorter {
  readonly order: Uint32Array;
  private readonly words: Uint32Array;
  private readonly spareOrder: Uint32Array;
  private readonly spareWords: Uint32Array;
  private readonly counts = new Uint32Array(4 * 256);
  /** Descending order is ascending order of the complement, which keeps the sort stable. */
  private readonly flip: number;

  constructor(
    private readonly keys: readonly unknown[],
    private readonly direction: 1 | -1,
  ) {
    this.order = new Uint32Array(keys.length);
    for (let i = 0; i < keys.length; i++) this.order[i] = i;
    [this.words, this.spareOrder, this.spareWords] = [0, 1, 2].map(() => new Uint32Array(keys.length));
    this.flip = direction < 0 ? -1 : 0;
  }

  /** Sorts a range by its keys, or by their first elements if they are tuples. */
  sort(from: number, to: number): void {
    const { keys } = this;
    const leads = keys.every(key => Array.isArray(key) && key.length > 0)
      ? keys.map(key => (key as unknown[])[0])
      : keys;
    const breakTie = leads === keys ? () => {} : (start: number, end: number): void => this.byComparing(start, end);
    if (to - from < SHORTEST_RADIX_RANGE) this.byComparing(from, to);
    else if (leads.every(key => typeof key === 'string')) this.byStrings(leads as string[], from, to, 0);
    else if (leads.every(key => typeof key === 'number')) this.byNumbers(leads as number[], from, to, breakTie);
    else this.byComparing(from, to);
  }

  private byComparing(from: number, to: number): void {
    const { keys, order, direction } = this;
    if (to - from > 12) {
      const positions = Array.from(order.subarray(from, to)).sort(
        (a, b) => direction * compareValues(keys[a], keys[b]),
      );
      return order.set(positions, from);
    }
    for (let i = from + 1; i < to; i++) {
      const position = order[i];
      let at = i;
      for (; at > from && direction * compareValues(keys[order[at - 1]], keys[position]) > 0; at--)
        order[at] = order[at - 1];
      order[at] = position;
    }
  }

  private byNumbers(
    numbers: readonly number[],
    from: number,
    to: number,
    breakTie: (from: number, to: number) => void,
  ): void {
    const { order, words, flip } = this;
    if (numbers.every(value => (value | 0) === value)) {
      for (let i = from; i < to; i++) words[i] = numbers[order[i]] ^ 0x80000000 ^ flip;
      return this.byWords(from, to, breakTie);
    }
    for (let i = from; i < to; i++) words[i] = numberWord(numbers[order[i]], 0) ^ flip;
    this.byWords(from, to, (start, end) => {
      if (end - start < SHORTEST_RADIX_RANGE) return this.byComparing(start, end);
      for (let i = start; i < end; i++) words[i] = numberWord(numbers[order[i]], 1) ^ flip;
      this.byWords(start, end, breakTie);
    });
  }

  /** A word holds four characters if all of them are Latin-1, and otherwise two. */
  private byStrings(strings: readonly string[], from: number, to: number, offset: number): void {
    if (to - from < SHORTEST_RADIX_RANGE || offset > DEEPEST_STRING_OFFSET) return this.byComparing(from, to);
    let width = 4;
    let longest = this.fillWords(strings, from, to, offset, width);
    if (longest < 0) longest = this.fillWords(strings, from, to, offset, (width = 2));
    if (longest <= offset) return this.byComparing(from, to);
    this.byWords(from, to, (start, end) => this.byStrings(strings, start, end, offset + width));
  }

  /** Gives the length of the longest string, or -1 if a character does not fit. */
  private fillWords(strings: readonly string[], from: number, to: number, offset: number, width: number): number {
    const { order, words, flip } = this;
    const bits = 32 / width;
    let longest = 0;
    for (let i = from; i < to; i++) {
      const text = strings[order[i]];
      let word = 0;
      for (let at = offset; at < offset + width; at++) {
        const code = at < text.length ? text.charCodeAt(at) : 0;
        if (code >>> bits !== 0) return -1;
        word = (word << bits) | code;
      }
      words[i] = word ^ flip;
      if (text.length > longest) longest = text.length;
    }
    return longest;
  }

  /** A stable sort of a range by its words, a byte at a time from the lowest. Then each run of ties is handed on. */
  private byWords(from: number, to: number, breakTie: (from: number, to: number) => void): void {
    const { counts } = this;
    let { order, words, spareOrder, spareWords } = this;
    counts.fill(0);
    for (let i = from; i < to; i++) {
      const word = words[i];
      counts[word & 255]++;
      counts[256 + ((word >>> 8) & 255)]++;
      counts[512 + ((word >>> 16) & 255)]++;
      counts[768 + (word >>> 24)]++;
    }
    for (let shift = 0, base = 0; shift < 32; shift += 8, base += 256) {
      if (counts[base + ((words[from] >>> shift) & 255)] === to - from) continue;
      for (let digit = base, start = from; digit < base + 256; digit++) {
        const count = counts[digit];
        counts[digit] = start;
        start += count;
      }
      for (let i = from; i < to; i++) {
        const at = counts[base + ((words[i] >>> shift) & 255)]++;
        spareWords[at] = words[i];
        spareOrder[at] = order[i];
      }
      [order, spareOrder, words, spareWords] = [spareOrder, order, spareWords, words];
    }
    if (order !== this.order) {
      this.order.set(order.subarray(from, to), from);
      this.words.set(words.subarray(from, to), from);
    }
    for (let start = from, end = from + 1; start < to; start = end++) {
      while (end < to && this.words[end] === this.words[start]) end++;
      if (end - start > 1) breakTie(start, end);
    }
  }
}

/** The positions of the keys in their natural order. Equal keys keep their order. */
export function sortedOrder(keys: readonly unknown[], ascending: boolean): Uint32Array {
  const sorter = new RadixSorter(keys, ascending ? 1 : -1);
  sorter.sort(0, keys.length);
  return sorter.order;
}
