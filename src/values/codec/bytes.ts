import { damaged } from '../../support/errors';
import { bytesOf } from '../kinds';

const BEYOND_LATIN1 = /[\u0100-\uffff]/;

function viewOf(buffer: Buffer): DataView {
  return new DataView(buffer.buffer, buffer.byteOffset, buffer.byteLength);
}

export class ByteWriter {
  buffer: Buffer = Buffer.allocUnsafe(512);
  view: DataView = viewOf(this.buffer);
  length = 0;

  /** Makes room for `size` more bytes and gives their offset. `buffer` and `view` may change. */
  reserve(size: number): number {
    const offset = this.length;
    if (offset + size > this.buffer.length) {
      const larger = Buffer.allocUnsafe(Math.max(offset + size, this.buffer.length * 2));
      this.buffer.copy(larger, 0, 0, offset);
      this.buffer = larger;
      this.view = viewOf(larger);
    }
    this.length = offset + size;
    return offset;
  }

  byte(value: number): void {
    const offset = this.reserve(1);
    this.buffer[offset] = value;
  }

  /** A non-negative integer, seven bits to the byte. */
  count(value: number): void {
    for (; value >= 128; value = Math.floor(value / 128)) this.byte((value & 127) | 128);
    this.byte(value);
  }

  float(value: number): void {
    const offset = this.reserve(8);
    this.view.setFloat64(offset, value, true);
  }

  /** Latin-1 or UTF-16, never UTF-8, which would lose lone surrogates. */
  string(text: string): void {
    const wide = BEYOND_LATIN1.test(text);
    this.count(text.length * 2 + Number(wide));
    const offset = this.reserve(wide ? text.length * 2 : text.length);
    if (wide || text.length > 24) this.buffer.write(text, offset, wide ? 'utf16le' : 'latin1');
    else for (let i = 0; i < text.length; i++) this.buffer[offset + i] = text.charCodeAt(i);
  }

  bytes(bytes: Uint8Array): void {
    this.count(bytes.length);
    this.raw(bytes);
  }

  /** Without their length. */
  raw(bytes: Uint8Array): void {
    const offset = this.reserve(bytes.length);
    this.buffer.set(bytes, offset);
  }

  /** The bytes written so far. They are only valid until the next write. */
  written(): Buffer {
    return this.buffer.subarray(0, this.length);
  }

  /** A copy of the bytes written, in memory of its own. */
  toBytes(): Uint8Array {
    return new Uint8Array(this.written());
  }
}

/** Reads what a `ByteWriter` wrote. Every length is checked, so damaged bytes cannot cause a huge allocation. */
export class ByteReader {
  readonly buffer: Buffer;
  readonly view: DataView;
  private position = 0;

  constructor(bytes: Uint8Array) {
    this.buffer = bytesOf(bytes);
    this.view = viewOf(this.buffer);
  }

  /** Steps over `size` bytes and gives their offset. */
  take(size: number): number {
    const offset = this.position;
    if (!(size <= this.buffer.length - offset)) throw damaged('it ends too early');
    this.position = offset + size;
    return offset;
  }

  byte(): number {
    return this.buffer[this.take(1)];
  }

  count(): number {
    let value = 0;
    for (let scale = 1; scale < 2 ** 53; scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw damaged('a count has no end');
  }

  /** Checks a number of items that each take at least one of the bytes that are left. */
  plausible(items: number): number {
    if (!(items >= 0 && items <= this.buffer.length - this.position)) throw damaged('a count is larger than the data');
    return items;
  }

  itemCount(): number {
    return this.plausible(this.count());
  }

  float(): number {
    return this.view.getFloat64(this.take(8), true);
  }

  string(): string {
    const header = this.count();
    const wide = header % 2 === 1;
    const size = wide ? header - 1 : header / 2;
    const offset = this.take(size);
    return this.buffer.toString(wide ? 'utf16le' : 'latin1', offset, offset + size);
  }

  /** A view of the underlying memory, not a copy. */
  bytes(): Buffer {
    const size = this.count();
    const offset = this.take(size);
    return this.buffer.subarray(offset, offset + size);
  }
}
