import { useLayoutEffect, useMemo, useRef, useState, type RefObject } from 'react';
import { trail, type Branch, type Outline } from '#libs/report/outline';
import { addressOf, byAddress } from './address.js';
import { attachCamera, type Camera } from './camera.js';
import { cardBranch, firstUnfolded, layOut, type Card, type Layout } from './layout.js';

// A narrower frame holds two columns of cards, so a third would only push the second apart.
const PHONE_WIDTH_PX = 640;

/** What the camera does once the change that asked for it has been drawn. */
type Move = 'open' | 'fit' | 'reveal' | 'centre' | 'stay';

interface View {
  outline: Outline;
  growing: boolean;
  /** The reader has chosen nothing yet. */
  untouched: boolean;
  selected: Branch;
  unfolded: ReadonlySet<Branch>;
  /** What was unfolded before the last `goTo`. Without it, each letter of a search would leave menus open. */
  kept?: ReadonlySet<Branch>;
  move: Move;
  focus: boolean;
}

export interface Graph {
  frame: RefObject<HTMLDivElement | null>;
  world: RefObject<HTMLDivElement | null>;
  layout: Layout;
  selected: Branch;
  /** Selects a card that is in view. */
  select: (branch: Branch) => void;
  /** Unfolds the way to a branch, selects it and centres it. */
  goTo: (branch: Branch, options: { focus: boolean }) => void;
  toggle: (branch: Branch) => void;
  unfoldAll: () => void;
  foldAll: () => void;
  fit: () => void;
  zoomBy: (factor: number) => void;
}

/** A map that is still growing is shown whole, so that each new place can be seen to arrive. */
function firstView(outline: Outline, root: Branch, growing: boolean): View {
  const view = { outline, growing, untouched: true, selected: root, focus: false };
  if (growing) return { ...view, unfolded: new Set(outline.branches), move: 'fit' };
  const unfolded = innerWidth < PHONE_WIDTH_PX ? new Set(outline.roots) : firstUnfolded(outline);
  return { ...view, unfolded, move: 'open' };
}

/** The same places, on a newer drawing of the map. */
function carried(view: View, outline: Outline, root: Branch, growing: boolean): View {
  const branches = byAddress(outline);
  const selected = trail(view.selected)
    .flatMap((branch) => branches.get(addressOf(view.outline, branch)) ?? [])
    .at(-1);
  const unfolded = [...view.unfolded].flatMap((branch) => branches.get(addressOf(view.outline, branch)) ?? []);
  return {
    outline,
    growing,
    untouched: false,
    selected: selected ?? root,
    unfolded: new Set(unfolded),
    move: 'stay',
    focus: false,
  };
}

/** What is selected and unfolded, and a camera that follows both. */
export function useGraph(outline: Outline, root: Branch, growing: boolean): Graph {
  const frame = useRef<HTMLDivElement>(null);
  const world = useRef<HTMLDivElement>(null);
  const camera = useRef<Camera>(undefined);
  const [lastView, setView] = useState(() => firstView(outline, root, growing));
  let view = lastView;
  if (view.outline !== outline || view.growing !== growing) {
    const follows = view.untouched && !camera.current?.isHandled;
    view = follows ? firstView(outline, root, growing) : carried(view, outline, root, growing);
    setView(view);
  }
  const layout = useMemo(() => layOut(outline, view.unfolded), [outline, view.unfolded]);
  const previousLayout = useRef(layout);
  const previousCard = useRef<Card>(undefined);

  useLayoutEffect(() => {
    if (!frame.current || !world.current) return;
    camera.current ??= attachCamera(frame.current, world.current);
    const branch = cardBranch(outline, view.selected);
    const [before, card] = [previousLayout.current.cards.get(branch), layout.cards.get(branch)];
    previousLayout.current = layout;
    if (view.move === 'stay') {
      if (card && previousCard.current) camera.current.hold(previousCard.current, card);
    } else if (view.move === 'open' || view.move === 'fit') camera.current[view.move](layout);
    else if (card && view.move === 'centre') camera.current.centre(card);
    else if (card) {
      if (before) camera.current.hold(before, card);
      camera.current.reveal(card, before?.open ? [] : card.children.flatMap((child) => layout.cards.get(child) ?? []));
    }
    previousCard.current = card;
    if (view.focus) world.current.querySelector<HTMLElement>('[aria-selected=true]')?.focus({ preventScroll: true });
  }, [outline, layout, view]);

  const change = (changes: Partial<View>): void =>
    setView((old) => ({ ...old, untouched: false, focus: false, kept: undefined, ...changes }));
  return {
    frame,
    world,
    layout,
    selected: view.selected,
    select: (selected) => change({ selected, move: 'reveal', focus: true }),
    goTo(selected, { focus }) {
      const kept = view.kept ?? view.unfolded;
      change({ selected, kept, unfolded: new Set([...kept, ...trail(selected)]), move: 'centre', focus });
    },
    toggle(branch) {
      const unfolded = new Set(view.unfolded);
      if (!unfolded.delete(branch)) unfolded.add(branch);
      change({ selected: branch, unfolded, move: 'reveal', focus: true });
    },
    unfoldAll: () => change({ unfolded: new Set(outline.branches), move: 'centre' }),
    foldAll: () => change({ selected: root, unfolded: new Set(outline.roots), move: 'open' }),
    fit: () => change({ move: 'fit' }),
    zoomBy: (factor) => camera.current?.zoomBy(factor),
  };
}
