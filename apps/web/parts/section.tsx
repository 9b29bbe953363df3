import type { ReactNode } from 'react';

export function Section(props: { id: string; title: string; count?: number; children: ReactNode }): ReactNode {
  return (
    <section id={props.id} aria-labelledby={`${props.id}-title`}>
      <h2 id={`${props.id}-title`}>
        {props.title} {props.count ? <span className="count">{props.count.toLocaleString('en')}</span> : null}
      </h2>
      {props.children}
    </section>
  );
}
