import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import type { Visitor } from '#apps/api/web/schemas';
import { Boundary } from './parts/boundary.js';
import { Loaded } from './parts/states.js';
import { Routes, SECTIONS } from './routes.js';
import { VISITOR } from './server/request.js';
import { useData } from './server/use-data.js';
import { VisitorContext } from './server/visitor.js';
import { SignIn, SignOut } from './sign-in.js';

function Bar({ visitor }: { visitor: Visitor | undefined }): ReactNode {
  const [location] = useLocation();
  return (
    <header className="bar">
      <div className="page">
        <a className="skip" href="#content">
          Skip to the content
        </a>
        <Link className="brand" href="/">
          <svg viewBox="0 0 16 16" aria-hidden="true">
            <path d="M2 8h5M14 3H7v10h7" />
          </svg>
          dialtrace
        </Link>
        {visitor?.may && (
          <nav aria-label="Main">
            {SECTIONS.map(({ href, title, holds }) => (
              <Link key={href} href={href} aria-current={holds.test(location) ? 'page' : undefined}>
                {title}
              </Link>
            ))}
          </nav>
        )}
        {visitor?.may && visitor.needsToken && <SignOut may={visitor.may} />}
      </div>
    </header>
  );
}

export function App(): ReactNode {
  const [location] = useLocation();
  const visiting = useData<Visitor>(VISITOR);
  return (
    <>
      <Bar visitor={visiting.data} />
      <main id="content" className="page app" tabIndex={-1}>
        <Loaded from={visiting} quietly>
          {(visitor) => (
            <VisitorContext value={visitor}>
              <Boundary place={location}>{visitor.may ? <Routes /> : <SignIn />}</Boundary>
            </VisitorContext>
          )}
        </Loaded>
      </main>
    </>
  );
}
