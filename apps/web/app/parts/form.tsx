import { useId, type ComponentProps, type ReactNode } from 'react';
import { useAction } from '../server/use-action.js';
import { Problem } from './states.js';

/** What a form holds. A field that was left empty is undefined, so that the server's default applies. */
export class Entries {
  constructor(private readonly data: FormData) {}

  all(name: string): string[] {
    return this.data.getAll(name).filter((value) => typeof value === 'string');
  }

  text(name: string): string | undefined {
    return this.all(name)[0]?.trim() || undefined;
  }

  number(name: string): number | undefined {
    return this.text(name) === undefined ? undefined : Number(this.text(name));
  }

  list(name: string): string[] {
    return (this.text(name) ?? '').split(',').flatMap((entry) => entry.trim() || []);
  }

  files(name: string): File[] {
    return this.data.getAll(name).filter((value): value is File => value instanceof File && value.name !== '');
  }

  isSet(name: string): boolean {
    return this.data.has(name);
  }
}

interface FormProps {
  submit: string;
  onSubmit: (entries: Entries) => Promise<unknown>;
  /** Beside the button. */
  note?: ReactNode;
  children: ReactNode;
}

export function Form({ submit, onSubmit, note, children }: FormProps): ReactNode {
  const { run, busy, problem } = useAction();
  return (
    <form
      className="card form"
      onSubmit={(event) => {
        event.preventDefault();
        const entries = new Entries(new FormData(event.currentTarget));
        run(async () => onSubmit(entries));
      }}
      // A browser cannot point at a wrong field that is folded away.
      onInvalid={({ target }) => target instanceof Element && target.closest('details')?.setAttribute('open', '')}
    >
      {children}
      <Problem>{problem}</Problem>
      <div className="actions">
        <button className="button primary" aria-busy={busy}>
          {submit}
        </button>
        {note && <span className="muted">{note}</span>}
      </div>
    </form>
  );
}

interface Labelled {
  label: string;
  hint?: ReactNode;
}

type Control = (ids: { id: string; 'aria-describedby': string | undefined }) => ReactNode;

function Field({ label, hint, control }: Labelled & { control: Control }): ReactNode {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      {control({ id, 'aria-describedby': hint ? `${id}-hint` : undefined })}
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

const VERBATIM = { autoComplete: 'off', autoCapitalize: 'none', spellCheck: false } as const;

export function TextField({ label, hint, ...input }: Labelled & ComponentProps<'input'>): ReactNode {
  return <Field label={label} hint={hint} control={(ids) => <input {...VERBATIM} {...ids} {...input} />} />;
}

export function TextArea({ label, hint, ...area }: Labelled & ComponentProps<'textarea'>): ReactNode {
  return <Field label={label} hint={hint} control={(ids) => <textarea {...VERBATIM} {...ids} {...area} />} />;
}

export function Select({ label, hint, ...select }: Labelled & ComponentProps<'select'>): ReactNode {
  return <Field label={label} hint={hint} control={(ids) => <select {...ids} {...select} />} />;
}

export function Check({ label, hint, ...input }: Labelled & ComponentProps<'input'>): ReactNode {
  return (
    <label className="check">
      <input type="checkbox" {...input} />
      <span>
        {label} {hint && <small>{hint}</small>}
      </span>
    </label>
  );
}
