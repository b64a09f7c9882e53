import { deserialize, serialize } from 'node:v8';

// Between the scheduler and an executor, each message is its length as a little-endian word, then its bytes.
const LENGTH_BYTES = 4;

export function encodeMessage(message: object): Buffer {
  const body = serialize(message);
  const packet = Buffer.allocUnsafe(LENGTH_BYTES + body.length);
  packet.writeUInt32LE(body.length);
  body.copy(packet, LENGTH_BYTES);
  return packet;
}

/** Puts messages together from chunks. A message may hold views of a chunk, so a chunk must not be reused. */
export class MessageDecoder<Message> {
  private chunks: Buffer[] = [];
  private held = 0;
  private needed = LENGTH_BYTES;

  push(chunk: Buffer): Message[] {
    this.chunks.push(chunk);
    if ((this.held += chunk.length) < this.needed) return [];
    let bytes = this.chunks.length === 1 ? chunk : Buffer.concat(this.chunks);
    const messages: Message[] = [];
    for (;;) {
      this.needed = LENGTH_BYTES + (bytes.length < LENGTH_BYTES ? 0 : bytes.readUInt32LE());
      if (bytes.length < this.needed) break;
      messages.push(deserialize(bytes.subarray(LENGTH_BYTES, this.needed)) as Message);
      bytes = bytes.subarray(this.needed);
    }
    this.chunks = bytes.length > 0 ? [bytes] : [];
    this.held = bytes.length;
    return messages;
  }
}
