import { elementsOf, type XmlElement } from '../xml/tree.js';

export interface Choice {
  /** A `<choice>` or an `<option>`. */
  element: XmlElement;
  keys: string | undefined;
}

/** The choices of a menu or the options of a field. `dtmf="true"` numbers the first nine that have no key. */
export function choicesOf(parent: XmlElement): Choice[] {
  const numbered = parent.name === 'menu' && parent.attributes.dtmf === 'true';
  let next = 1;
  return elementsOf(parent, 'choice', 'option').map((element) => {
    const keys = element.attributes.dtmf?.trim() || (numbered && next <= 9 ? String(next++) : undefined);
    return { element, keys };
  });
}
