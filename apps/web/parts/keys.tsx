import type { ReactNode } from 'react';
import type { Branch } from '#libs/report/outline';
import { stepsOf } from '#libs/report/places';
import { capitalised, inputName } from '#libs/report/wording';
import { useAtlas } from './atlas.js';

export function Keycap({ input }: { input: string }): ReactNode {
  const isKeys = /^[\d*#A-D]+$/.test(input);
  return <kbd className={isKeys ? undefined : 'worded'}>{inputName(input).replace(/^\{(.*)\}$/, '$1')}</kbd>;
}

export function Keycaps({ inputs }: { inputs: readonly string[] }): ReactNode {
  return (
    <span className="keycaps">
      {inputs.map((input, position) => (
        <Keycap key={position} input={input} />
      ))}
    </span>
  );
}

/** The inputs of a path, each with what its menu calls it. */
export function KeyPath({ path }: { path: readonly string[] }): ReactNode {
  const { outline } = useAtlas();
  return (
    <ol className="key-path">
      <li className="muted">{path.length > 0 ? 'Call' : 'Call and listen'}</li>
      {stepsOf(outline, path).map(({ input, branch }, position) => (
        <li key={position}>
          <Keycap input={input} /> {branch?.label && <bdi>{capitalised(branch.label)}</bdi>}
        </li>
      ))}
    </ol>
  );
}

export function PlaceLink({ branch, children }: { branch: Branch | undefined; children?: ReactNode }): ReactNode {
  const { show } = useAtlas();
  if (!branch) return children;
  return (
    <a
      className={children ? 'place' : 'place screen-only'}
      href="#map"
      onClick={(event) => {
        event.preventDefault();
        show(branch);
      }}
    >
      {children ?? 'Show on map'}
    </a>
  );
}
