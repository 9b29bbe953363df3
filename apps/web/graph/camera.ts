import { select } from 'd3-selection';
import { zoom, zoomIdentity, zoomTransform, type D3ZoomEvent } from 'd3-zoom';
import { CARD, type Card, type Layout } from './layout.js';

const MARGIN = 22;
const SCALES = { least: 0.02, most: 2 };
// Below this, the smaller text of a card can no longer be read.
const READABLE_SCALE = 0.7;
// Below this, a card shows only its key and title, in larger type.
const FAR_SCALE = 0.6;
// Below this, a card is a speck, and choosing it means "take me there".
const SPECK_SCALE = 0.35;

export interface Camera {
  /** The reader has panned or zoomed. */
  isHandled: boolean;
  zoomBy(factor: number): void;
  /** Shows the whole layout, however small. */
  fit(layout: Layout): void;
  /** Shows as much as can be read, from the start of the call. */
  open(layout: Layout): void;
  /** Pans as little as brings a card into view, and its children too if there is room. */
  reveal(card: Card, children?: Card[]): void;
  centre(card: Card): void;
  /** Keeps a card where it is on the screen while the layout moves under it. */
  hold(before: Card, after: Card): void;
}

/** How far to move a span so that it lies within `0..room`. If it is too long, its start wins. */
function shiftInto(start: number, end: number, room: number): number {
  return Math.max(MARGIN - start, Math.min(0, room - MARGIN - end));
}

/** Pan and zoom, written straight to the DOM so that a drag renders no component. */
export function attachCamera(frame: HTMLElement, world: HTMLElement): Camera {
  const selection = select(frame);
  const behaviour = zoom<HTMLElement, unknown>()
    .scaleExtent([SCALES.least, SCALES.most])
    // A plain wheel scrolls the page. A pinch on a trackpad arrives as a wheel with Ctrl.
    .filter((event: MouseEvent) => (event.type === 'wheel' ? event.ctrlKey || event.metaKey : !event.button))
    .wheelDelta(({ deltaY }: WheelEvent) => -Math.max(-0.3, Math.min(0.3, deltaY / 50)))
    .clickDistance(4)
    .on('zoom', ({ transform: { x, y, k }, sourceEvent }: D3ZoomEvent<HTMLElement, unknown>) => {
      if (sourceEvent) camera.isHandled = true;
      world.style.transform = `translate(${x}px, ${y}px) scale(${k})`;
      world.style.setProperty('--scale', String(k));
      world.classList.toggle('far', k < FAR_SCALE);
    });
  selection.call(behaviour).on('dblclick.zoom', null);

  const place = (x: number, y: number, scale: number): void =>
    behaviour.transform(selection, zoomIdentity.translate(x, y).scale(scale));

  function frameLayout({ width, top, bottom, cards }: Layout, leastScale: number): void {
    const [roomX, roomY] = [frame.clientWidth - 2 * MARGIN, frame.clientHeight - 2 * MARGIN];
    const fitting = Math.min(1, roomX / width, roomY / (bottom - top));
    const scale = Math.max(leastScale, fitting);
    const middleY = (bottom - top) * scale <= roomY + 1 ? (top + bottom) / 2 : ([...cards.values()][0]?.y ?? 0);
    place(MARGIN + Math.max(0, (roomX - width * scale) / 2), frame.clientHeight / 2 - middleY * scale, scale);
  }

  function bringIn(cards: Card[]): void {
    const { x, y, k } = zoomTransform(frame);
    const [xs, ys] = [cards.map((card) => card.x), cards.map((card) => card.y)];
    const [left, right] = [Math.min(...xs), Math.max(...xs) + CARD.width];
    const [top, bottom] = [Math.min(...ys) - CARD.height / 2, Math.max(...ys) + CARD.height / 2];
    place(
      x + shiftInto(x + left * k, x + right * k, frame.clientWidth),
      y + shiftInto(y + top * k, y + bottom * k, frame.clientHeight),
      k,
    );
  }

  const camera: Camera = {
    isHandled: false,
    zoomBy(factor) {
      camera.isHandled = true;
      behaviour.scaleBy(selection, factor);
    },
    fit: (layout) => frameLayout(layout, SCALES.least),
    open(layout) {
      frameLayout(layout, READABLE_SCALE);
      // On a phone, two columns do not fit, and the options say more than the start does.
      const [start] = layout.cards.values();
      const option = start?.children[0] && layout.cards.get(start.children[0]);
      if (start && option) bringIn([{ ...option, y: start.y }]);
    },
    reveal(card, children = []) {
      if (zoomTransform(frame).k < SPECK_SCALE) return camera.centre(card);
      bringIn([card, ...children]);
      bringIn([card]);
    },
    centre({ x, y, children }) {
      const scale = Math.max(READABLE_SCALE, zoomTransform(frame).k);
      // An end has nothing to its right, so the room goes to the way there.
      const left = frame.clientWidth * (children.length > 0 ? 0.5 : 0.72) - (x + CARD.width / 2) * scale;
      const shift = shiftInto(left + x * scale, left + (x + CARD.width) * scale, frame.clientWidth);
      place(Math.min(MARGIN, left + shift), frame.clientHeight / 2 - y * scale, scale);
    },
    hold: (before, after) => behaviour.translateBy(selection, before.x - after.x, before.y - after.y),
  };
  return camera;
}
