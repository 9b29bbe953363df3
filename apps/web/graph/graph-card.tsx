import type { ReactNode } from 'react';
import { isFallback, isQuiet, isReference, type Branch } from '#libs/report/outline';
import { worstSeverity } from '#libs/report/places';
import { capitalised, inputName, outcomeName, wordsOf } from '#libs/report/wording';
import { explain } from '../findings/explanations.js';
import { useAtlas } from '../parts/atlas.js';
import { Icon, Mark } from '../parts/icon.js';
import { Keycap } from '../parts/keys.js';
import { CARD, inReadingOrder, type Card } from './layout.js';

const MAX_BADGES = 3;

interface Props {
  card: Card;
  selected: boolean;
  /** Undefined while there is no search. */
  matches: boolean | undefined;
  onSelect: (branch: Branch) => void;
  onToggle: (branch: Branch) => void;
}

function faultOf(branches: Branch[]): 'error' | 'warning' | undefined {
  const severity = worstSeverity(branches.flatMap(({ findings }) => findings));
  return severity === 'note' ? undefined : severity;
}

/** The second line of a card says what its title does not. */
function detailOf(branch: Branch, title: string, outcome: string): string {
  if (title === outcome) return '';
  if (title === wordsOf(branch)) return outcome;
  if (branch.outcome === 'opens' && branch.node?.kind === 'menu') return branch.node.transcript ?? '';
  const afterMessage = branch.messages.length > 0 && (isReference(branch) || branch.node?.kind === 'hangup');
  return afterMessage ? `message, then ${outcome}` : outcome;
}

export function GraphCard({ card, selected, matches, onSelect, onToggle }: Props): ReactNode {
  const { outline } = useAtlas();
  const { branch, x, y, children, open } = card;
  const fault = faultOf([branch]);
  const finding = branch.findings.find(({ severity, accepted }) => severity === fault && accepted === undefined);
  const faultBelow = open ? undefined : faultOf(inReadingOrder(children));
  const [words, outcome] = [wordsOf(branch), outcomeName(outline, branch)];
  const isMenu = branch.outcome === 'opens' && branch.node?.kind === 'menu';
  const start = branch === outline.roots[0] ? (isMenu ? 'Main menu' : 'Start') : undefined;
  const title = start ?? branch.label ?? (words || outcome);
  const waysBack = branch.children.filter((child) => isQuiet(outline, child) && !isFallback(child.input));
  const shape = branch.outcome === 'opens' ? 'opens' : isReference(branch) || branch.node ? 'leaf' : 'absent';

  return (
    <div
      role="treeitem"
      aria-level={branch.depth + 1}
      aria-selected={selected}
      aria-expanded={children.length > 0 ? open : undefined}
      tabIndex={selected ? 0 : -1}
      className={['node', shape, fault, matches === undefined ? '' : matches ? 'match' : 'faded'].join(' ')}
      style={{ left: x, top: y - CARD.height / 2, ...CARD }}
      title={[branch.label, words].filter(Boolean).join('\n')}
      onClick={() => onSelect(branch)}
    >
      {branch.input !== undefined && <Keycap input={branch.input} />}
      <span className="node-text">
        <span className="node-title">{capitalised(title)}</span>
        <span className="node-detail">
          <span>{finding ? explain(finding).title : capitalised(detailOf(branch, title, outcome))}</span>
          {waysBack.slice(0, MAX_BADGES).map((way) => (
            <span key={way.index} className="badge" title={`${way.input}: ${outcomeName(outline, way)}`}>
              {way.outcome === 'repeats' ? '↻' : '←'}
              {inputName(way.input ?? '')}
            </span>
          ))}
        </span>
      </span>
      {fault && <Mark tone={fault} />}
      {children.length > 0 && (
        // For the pointer only: a tree item folds with the arrow keys.
        <span
          className="fold"
          aria-hidden="true"
          title={open ? 'Fold' : `Unfold${faultBelow ? ': there are faults inside' : ''}`}
          onClick={(event) => {
            event.stopPropagation();
            onToggle(branch);
          }}
        >
          {open ? <Icon name="minus" /> : `+${children.length}`}
          {faultBelow && <Mark tone={faultBelow} />}
        </span>
      )}
    </div>
  );
}
