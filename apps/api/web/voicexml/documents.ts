import { type Dialog, type Item, readDocument } from '#libs/voicexml/document/document';
import { headerOf, type Resource } from '#libs/voicexml/fetch/cache';
import { systemTransport } from '#libs/voicexml/fetch/transport';
import type { Place, Transport } from '#libs/voicexml/index';

/** A form that waits was among the last few documents to come. If it was not, its fields are asked one by one. */
const KEPT_DOCUMENTS = 8;
const MAX_DOCUMENT_BYTES = 2 ** 20;

/** The documents that a call has fetched. The interpreter tells of one field at a time, and these show the rest. */
export class Documents {
  #newestFirst: Resource[] = [];

  readonly transport: Transport = async (request) => {
    const reply = await systemTransport(request);
    const { status, bytes } = reply;
    if (status === 200 && bytes.length <= MAX_DOCUMENT_BYTES && Buffer.from(bytes).includes('<vxml')) {
      const charset = /charset="?([\w-]+)/i.exec(headerOf(reply, 'content-type') ?? '')?.[1];
      this.#newestFirst = [{ uri: request.url.href, bytes, charset }, ...this.#newestFirst].slice(0, KEPT_DOCUMENTS);
    }
    return reply;
  };

  at(place: Place): { form: Dialog; item: Item } | undefined {
    // A place leaves out the variables that were submitted.
    const isSameFile = ({ uri }: Resource): boolean => uri.split(/[?#]/)[0] === place.document.split('?')[0];
    for (const resource of this.#newestFirst.filter(isSameFile)) {
      const form = readDocument(resource).parsed?.dialogs.find(({ label }) => label === place.dialog);
      const item = form?.items.find(({ label, element }) => label === place.item && element.line === place.line);
      if (form && item) return { form, item };
    }
    return undefined;
  }
}
