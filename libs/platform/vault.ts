import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { UserError } from './user-error.js';

const CIPHER = 'aes-256-gcm';
// NIST SP 800-38D, sections 5.2.1.1 and 5.2.1.2.
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/** Seals secrets for storage. A seal is bound to its `owner`, so it cannot be moved to another. */
export class Vault {
  readonly #key: Buffer;

  /** @param keySource Where the key came from, for error messages. */
  constructor(
    hexKey: string,
    private readonly keySource: string,
  ) {
    if (!/^[0-9a-f]{64}$/i.test(hexKey)) {
      throw new UserError(`${keySource} does not hold a key of 64 hex digits. Restore it, or delete it for a new one.`);
    }
    this.#key = Buffer.from(hexKey, 'hex');
  }

  seal(text: string, owner: string): string {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv(CIPHER, this.#key, nonce).setAAD(Buffer.from(owner));
    const body = Buffer.concat([cipher.update(text, 'utf8'), cipher.final()]);
    return Buffer.concat([nonce, cipher.getAuthTag(), body]).toString('base64');
  }

  open(sealed: string, owner: string): string {
    const bytes = Buffer.from(sealed, 'base64');
    try {
      const decipher = createDecipheriv(CIPHER, this.#key, bytes.subarray(0, NONCE_BYTES), {
        authTagLength: TAG_BYTES,
      });
      decipher.setAAD(Buffer.from(owner)).setAuthTag(bytes.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES));
      return Buffer.concat([decipher.update(bytes.subarray(NONCE_BYTES + TAG_BYTES)), decipher.final()]).toString();
    } catch {
      throw new UserError(
        `The stored secrets of ${owner} cannot be opened: ${this.keySource} is not the key that sealed them. ` +
          'Restore that key, or give them anew.',
      );
    }
  }
}
