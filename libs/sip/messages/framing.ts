import { HEAD_END, MAX_MESSAGE_BYTES, parseHead } from './parse.js';
import { SipSyntaxError } from './syntax-error.js';

/** Cuts a TCP or TLS stream into messages (RFC 3261 section 18.3). After a throw, the stream cannot be trusted. */
export class Framer {
  private pending: Buffer = Buffer.alloc(0);
  private searched = 0;
  private messageBytes: number | undefined;

  push(chunk: Buffer): Buffer[] {
    this.pending = Buffer.concat([this.pending, chunk]);
    const messages: Buffer[] = [];
    for (;;) {
      this.messageBytes ??= this.measure();
      if ((this.messageBytes ?? this.pending.length) > MAX_MESSAGE_BYTES) {
        throw new SipSyntaxError(`A message is over ${MAX_MESSAGE_BYTES} bytes.`);
      }
      if (this.messageBytes === undefined || this.pending.length < this.messageBytes) return messages;
      messages.push(this.pending.subarray(0, this.messageBytes));
      this.pending = this.pending.subarray(this.messageBytes);
      this.messageBytes = undefined;
      this.searched = 0;
    }
  }

  private measure(): number | undefined {
    // Line breaks between messages are keep-alives.
    let start = 0;
    while (this.pending[start] === 13 || this.pending[start] === 10) start++;
    this.pending = this.pending.subarray(start);
    const headEnd = this.pending.indexOf(HEAD_END, Math.max(0, this.searched - HEAD_END.length));
    this.searched = this.pending.length;
    if (headEnd < 0) return undefined;
    return headEnd + HEAD_END.length + (parseHead(this.pending.toString('utf8', 0, headEnd)).bodyBytes ?? 0);
  }
}
