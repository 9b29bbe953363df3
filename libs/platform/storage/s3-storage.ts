import http from 'node:http';
import https from 'node:https';
import { buffer } from 'node:stream/consumers';
import { Client } from 'minio';
import { codeOf } from '../user-error.js';
import { checkKey, ObjectStorage } from './object-storage.js';

/** The client has no time limit of its own. An hour's recording is 30 MB. */
const REQUEST_MS = 30_000;
/** The most keys that one DeleteObjects request takes. */
const DELETE_BATCH = 1000;

export interface S3Settings {
  url: string;
  bucket: string;
  region: string;
  accessKey: string;
  secretKey: string;
}

export class S3Storage extends ObjectStorage {
  readonly #client: Client;
  readonly #bucket: string;
  readonly #region: string;

  constructor({ url, bucket, region, accessKey, secretKey }: S3Settings) {
    super();
    const { protocol, hostname, port } = new URL(url);
    const useSSL = protocol === 'https:';
    const request = (
      options: http.RequestOptions,
      onResponse: (response: http.IncomingMessage) => void,
    ): http.ClientRequest =>
      (useSSL ? https : http).request({ ...options, signal: AbortSignal.timeout(REQUEST_MS) }, onResponse);
    this.#client = new Client({
      endPoint: hostname.replaceAll(/[[\]]/g, ''),
      port: Number(port) || undefined,
      useSSL,
      region,
      accessKey,
      secretKey,
      // The client calls only this one of the function's forms.
      transport: { request: request as typeof http.request },
    });
    this.#bucket = bucket;
    this.#region = region;
  }

  /** Rejects unless the bucket can be reached. Creates it if it is not there. */
  async prepare(): Promise<void> {
    if (await this.#client.bucketExists(this.#bucket)) return;
    await this.#client.makeBucket(this.#bucket, this.#region).catch(async (error: unknown) => {
      if (!(await this.#client.bucketExists(this.#bucket))) throw error;
    });
  }

  async put(key: string, bytes: Uint8Array): Promise<void> {
    checkKey(key);
    await this.#client.putObject(this.#bucket, key, Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  }

  async get(key: string): Promise<Uint8Array | undefined> {
    checkKey(key);
    try {
      return await buffer(await this.#client.getObject(this.#bucket, key));
    } catch (error) {
      if (codeOf(error) === 'NoSuchKey') return undefined;
      throw error;
    }
  }

  async removeFolder(folder: string): Promise<void> {
    checkKey(folder);
    const keys: string[] = [];
    const listing: AsyncIterable<{ name?: string }> = this.#client.listObjectsV2(this.#bucket, `${folder}/`, true);
    for await (const { name } of listing) if (name !== undefined) keys.push(name);
    for (let first = 0; first < keys.length; first += DELETE_BATCH) {
      const refusals = await this.#client.removeObjects(this.#bucket, keys.slice(first, first + DELETE_BATCH));
      if (refusals.some(Boolean)) throw new Error(`The store refused to delete some objects of ${folder}.`);
    }
  }
}
