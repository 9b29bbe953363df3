import { useEffect, useRef, type ReactNode } from 'react';
import { Keycap } from '../../parts/keys.js';

interface Props {
  title: string;
  /** Changes with each screen. */
  screen: string;
  /** Small buttons, above the screen. */
  tools: ReactNode;
  children: ReactNode;
}

/** A phone-sized page. A new screen takes the focus, so that it is read out and the keyboard goes on from there. */
export function Handset({ title, screen, tools, children }: Props): ReactNode {
  const body = useRef<HTMLDivElement>(null);
  const first = useRef(screen);
  useEffect(() => {
    if (screen !== first.current) body.current?.focus();
    first.current = screen;
  }, [screen]);
  return (
    <div className="handset">
      <div className="toolbar">
        <strong dir="auto">{title}</strong>
        <span className="aside">{tools}</span>
      </div>
      <div key={screen} ref={body} className="screen" role="group" aria-label="Screen" tabIndex={-1}>
        {children}
      </div>
    </div>
  );
}

interface OptionProps {
  input?: string | undefined;
  note?: ReactNode;
  minor?: boolean;
  /** Without it, the option is shown and cannot be chosen. */
  onChoose: (() => void) | undefined;
  children: ReactNode;
}

export function Option({ input, note, minor, onChoose, children }: OptionProps): ReactNode {
  return (
    <button type="button" className={minor ? 'option minor' : 'option'} disabled={!onChoose} onClick={onChoose}>
      <span dir="auto">
        {children} {note && <small>{note}</small>}
      </span>
      {input && <Keycap input={input} />}
    </button>
  );
}
