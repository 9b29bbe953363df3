import type { XmlElement, XmlNode } from '../xml/tree.js';
import { enter, holds, type Frame } from './frame.js';

/** The children of an `<if>` that are to run. */
export function branchOf(frame: Frame, element: XmlElement): XmlNode[] {
  const branch: XmlNode[] = [];
  let taken = holds(frame, element);
  for (const node of element.children) {
    if (node.kind === 'element' && (node.name === 'elseif' || node.name === 'else')) {
      if (taken) break;
      taken = node.name === 'else' || holds(frame, node);
    } else if (taken) {
      branch.push(node);
    }
  }
  return branch;
}

/** Sets the variable of a `<foreach>` to each item in turn (2.1, section 6). */
export function* roundsOf(frame: Frame, element: XmlElement): Generator<void> {
  const { array, item } = enter(frame, element);
  const items = frame.scope.itemsOf(array!);
  for (let index = 0; index < items.length; index++) {
    enter(frame, element);
    frame.scope.declare(item!, items.at(index));
    yield;
  }
}
