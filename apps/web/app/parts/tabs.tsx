import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';

export interface Tab {
  title: string;
  href: string;
  count?: number | undefined;
}

export function Tabs({ name, tabs }: { name: string; tabs: Tab[] }): ReactNode {
  const [location] = useLocation();
  return (
    <nav className="tabs" aria-label={name}>
      {tabs.map(({ title, href, count }) => (
        <Link key={href} href={href} aria-current={href === location ? 'page' : undefined}>
          {title} {count ? <span className="tag">{count.toLocaleString('en')}</span> : null}
        </Link>
      ))}
    </nav>
  );
}
