import { equalValues } from './equality';
import { hashString, hashValue, mix } from './hash';
import { detached } from './kinds';

const INITIAL_SLOTS = 64;

function retainable(key: unknown): unknown {
  if (typeof key === 'string') return detached(key);
  if (Array.isArray(key) && !Object.isFrozen(key)) {
    for (let i = 0; i < key.length; i++) {
      const part: unknown = key[i];
      if (typeof part === 'string') key[i] = detached(part);
    }
  }
  return key;
}

/**
 * Numbers distinct keys 0, 1, 2… in order of arrival, comparing them by value. Callers keep whatever belongs to a key
 * in arrays of their own. Unlike `Map`, it has no limit of 2²⁴ entries.
 */
export class KeyTable {
  keys: unknown[] = [];
  /** Open addressing. Each slot is two words: the key's hash, and its number plus one (0 for a free slot). */
  private slots = new Int32Array(2 * INITIAL_SLOTS);
  private mask = 2 * INITIAL_SLOTS - 2;

  get overheadBytes(): number {
    return this.slots.byteLength;
  }

  /** The key's number, or -1. */
  indexOf(key: unknown): number {
    return this.slots[this.slotOf(key, mix(hashValue(key))) + 1] - 1;
  }

  /** The key's number. A new key gets the next one. */
  intern(key: unknown): number {
    const hash = mix(typeof key === 'string' ? hashString(key) : hashValue(key));
    const slot = this.slotOf(key, hash);
    const entry = this.slots[slot + 1];
    return entry !== 0 ? entry - 1 : this.insert(key, hash, slot);
  }

  clear(): void {
    this.keys = [];
    this.slots = new Int32Array(2 * INITIAL_SLOTS);
    this.mask = 2 * INITIAL_SLOTS - 2;
  }

  private slotOf(key: unknown, hash: number): number {
    const { slots, mask, keys } = this;
    for (let slot = (hash << 1) & mask; ; slot = (slot + 2) & mask) {
      const entry = slots[slot + 1];
      if (entry === 0) return slot;
      if (slots[slot] !== hash) continue;
      const stored = keys[entry - 1];
      if (typeof key === 'string' ? stored === key : equalValues(stored, key)) return slot;
    }
  }

  private insert(key: unknown, hash: number, slot: number): number {
    const size = this.keys.push(retainable(key));
    this.slots[slot] = hash;
    this.slots[slot + 1] = size;
    if (size * 10 > this.slots.length * 3) this.grow();
    return size - 1;
  }

  private grow(): void {
    const old = this.slots;
    const slots = new Int32Array(old.length * 2);
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.slots = slots;
    this.mask = mask;
  }
}
