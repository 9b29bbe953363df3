import { useEffect, useRef, type ReactNode } from 'react';
import { Link } from 'wouter';

interface Props {
  title: string;
  /** The pages above this one, as a title and a path each. */
  above?: [string, string][];
  detail?: ReactNode;
  /** Buttons. */
  children?: ReactNode;
}

let isFirstPage = true;

/** Opens every page. It takes the focus, as a page that was loaded anew would, so that a screen reader says its name. */
export function Heading({ title, above = [], detail, children }: Props): ReactNode {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    if (!isFirstPage && !document.activeElement?.closest('main')) {
      scrollTo(0, 0);
      heading.current?.focus({ preventScroll: true });
    }
    isFirstPage = false;
  }, []);
  return (
    <div className="heading">
      <title>{`${title} · dialtrace`}</title>
      <div>
        {above.length > 0 && (
          <nav aria-label="Above this page" className="crumbs">
            {above.map(([name, href]) => (
              <Link key={href} href={href}>
                {name}
              </Link>
            ))}
          </nav>
        )}
        <h1 ref={heading} tabIndex={-1}>
          {title}
        </h1>
        {detail && <p className="muted">{detail}</p>}
      </div>
      <div className="actions">{children}</div>
    </div>
  );
}
