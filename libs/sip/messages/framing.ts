import { HEAD_END, MAX_MESSAGE_BYTES } from './parse.js';
import { SipSyntaxError } from './syntax-error.js';

/** A message of up to this size is passed over. A longer claim is a lie that would swallow the messages after it. */
const MAX_SKIPPED_BYTES = 1 << 20;
const CONTENT_LENGTH = /\r\n(?:content-length|l)[ \t]*:\s*(\d+)/i;

/**
 * Cuts a TCP or TLS stream into messages (RFC 3261 section 18.3). Calls share a connection, so it reads only the
 * length: a bad message then costs none of the others. After a throw, the stream cannot be trusted.
 */
export class Framer {
  private pending: Buffer = Buffer.alloc(0);
  private searched = 0;
  private messageBytes: number | undefined;
  private bytesToSkip = 0;

  push(chunk: Buffer): Buffer[] {
    this.pending = Buffer.concat([this.pending, chunk]);
    const messages: Buffer[] = [];
    for (;;) {
      this.messageBytes ??= this.measure();
      const bytes = this.messageBytes;
      if (bytes === undefined) return messages;
      if (bytes > MAX_MESSAGE_BYTES) this.bytesToSkip = bytes;
      else if (this.pending.length < bytes) return messages;
      else {
        messages.push(this.pending.subarray(0, bytes));
        this.pending = this.pending.subarray(bytes);
      }
      this.messageBytes = undefined;
      this.searched = 0;
    }
  }

  private measure(): number | undefined {
    let start = Math.min(this.bytesToSkip, this.pending.length);
    this.bytesToSkip -= start;
    // Line breaks between messages are keep-alives.
    while (this.pending[start] === 13 || this.pending[start] === 10) start++;
    this.pending = this.pending.subarray(start);
    const headEnd = this.pending.indexOf(HEAD_END, Math.max(0, this.searched - HEAD_END.length));
    this.searched = this.pending.length;
    if (headEnd < 0) {
      if (this.pending.length <= MAX_MESSAGE_BYTES) return undefined;
      throw new SipSyntaxError(`A message's headers are over ${MAX_MESSAGE_BYTES} bytes.`);
    }
    const bodyBytes = Number(CONTENT_LENGTH.exec(this.pending.toString('latin1', 0, headEnd))?.[1] ?? 0);
    if (bodyBytes > MAX_SKIPPED_BYTES) throw new SipSyntaxError(`A message is over ${MAX_SKIPPED_BYTES} bytes.`);
    return headEnd + HEAD_END.length + bodyBytes;
  }
}
