import { useLayoutEffect, useMemo, useRef, useState, type RefObject } from 'react';
import { trail, type Branch, type Outline } from '#libs/report/outline';
import { attachCamera, type Camera } from './camera.js';
import { cardBranch, firstUnfolded, layOut, type Layout } from './layout.js';

// A narrower frame holds two columns of cards, so a third would only push the second apart.
const PHONE_WIDTH_PX = 640;

/** What the camera does once the change that asked for it has been drawn. */
type Move = 'open' | 'fit' | 'reveal' | 'centre';

interface View {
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

/** What is selected and unfolded, and a camera that follows both. */
export function useGraph(outline: Outline, root: Branch): Graph {
  const frame = useRef<HTMLDivElement>(null);
  const world = useRef<HTMLDivElement>(null);
  const camera = useRef<Camera>(undefined);
  const [view, setView] = useState<View>(() => ({
    selected: root,
    unfolded: innerWidth < PHONE_WIDTH_PX ? new Set(outline.roots) : firstUnfolded(outline),
    move: 'open',
    focus: false,
  }));
  const layout = useMemo(() => layOut(outline, view.unfolded), [outline, view.unfolded]);
  const previousLayout = useRef(layout);

  useLayoutEffect(() => {
    if (!frame.current || !world.current) return;
    camera.current ??= attachCamera(frame.current, world.current);
    const branch = cardBranch(outline, view.selected);
    const [before, card] = [previousLayout.current.cards.get(branch), layout.cards.get(branch)];
    previousLayout.current = layout;
    if (view.move === 'open' || view.move === 'fit') camera.current[view.move](layout);
    else if (card && view.move === 'centre') camera.current.centre(card);
    else if (card) {
      if (before) camera.current.hold(before, card);
      camera.current.reveal(card, before?.open ? [] : card.children.flatMap((child) => layout.cards.get(child) ?? []));
    }
    if (view.focus) world.current.querySelector<HTMLElement>('[aria-selected=true]')?.focus({ preventScroll: true });
  }, [outline, layout, view]);

  const change = (changes: Partial<View>): void =>
    setView((old) => ({ ...old, focus: false, kept: undefined, ...changes }));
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
