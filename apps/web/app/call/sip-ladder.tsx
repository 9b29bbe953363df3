import type { ReactNode } from 'react';
import type { SipLine } from '#libs/trace/sip-lines';

export function SipLadder({ lines }: { lines: readonly SipLine[] }): ReactNode {
  return (
    <div className="card flush ladder">
      <p className="toolbar muted">
        <span>dialtrace</span>
        <span className="aside">{lines[0]?.peer}</span>
      </p>
      {lines.map(({ atMs, direction, peer, label, text }, position) => (
        <details key={position}>
          <summary>
            <span className="muted figure">{(atMs / 1000).toFixed(3)} s</span>
            <span className={`rung ${direction}`}>
              <span className="unseen">{direction} </span>
              {label}
              {peer !== lines[0]?.peer && <span className="muted"> · {peer}</span>}
            </span>
          </summary>
          <pre>{text}</pre>
        </details>
      ))}
    </div>
  );
}
