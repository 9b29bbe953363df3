/** Where audio is kept. Keys are `/`-separated names of letters, digits, `.`, `-` and `_`, as any S3 store takes. */
export abstract class ObjectStorage {
  /** A reader sees all of an object or none of it. */
  abstract put(key: string, bytes: Uint8Array): Promise<void>;
  abstract get(key: string): Promise<Uint8Array | undefined>;
  /** Deletes every object whose key begins with `folder/`. */
  abstract removeFolder(folder: string): Promise<void>;
}

export function checkKey(key: string): void {
  if (!key.split('/').every((part) => /^\w[\w.-]*$/.test(part))) {
    throw new Error(`${JSON.stringify(key)} is not an object key.`);
  }
}
