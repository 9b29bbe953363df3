import type { ComponentProps, ReactNode } from 'react';
import type { Choice, Field } from '#apps/api/web/voicexml/schemas';
import { capitalised } from '#libs/report/wording';
import { Entries, TextField } from '../parts/form.js';
import { Option } from './handset.js';

const MAX_VALUE_CHARACTERS = 500;
/** The keyboard that suits each builtin type. */
const INPUTS = new Map<string | undefined, ComponentProps<'input'>>([
  ['digits', { inputMode: 'numeric' }],
  ['number', { inputMode: 'decimal' }],
  ['currency', { inputMode: 'decimal' }],
  ['phone', { type: 'tel' }],
  ['date', { type: 'date' }],
  ['time', { type: 'time' }],
]);

type Answer = (values: string[]) => void;

export function Choices({ choices, answer, minor }: { choices: Choice[]; answer: Answer; minor?: boolean }): ReactNode {
  return choices.map(({ label, value, keys }, position) => (
    <Option key={position} input={keys} minor={minor} onChoose={() => answer([value])}>
      {capitalised(label) || 'Press'}
    </Option>
  ));
}

function Asked({ field, name }: { field: Field; name: string }): ReactNode {
  const { prompt, type, choices, open, value } = field;
  const label = prompt || capitalised(field.name) || 'Your answer';
  if (open) {
    const hint = choices.length > 0 && `For example: ${choices.map((choice) => choice.label).join(', ')}.`;
    return (
      <TextField
        label={label}
        hint={hint}
        name={name}
        defaultValue={value}
        maxLength={MAX_VALUE_CHARACTERS}
        required
        {...INPUTS.get(type)}
      />
    );
  }
  return (
    <fieldset className="choices">
      <legend dir="auto">{label}</legend>
      {choices.map((choice, position) => (
        <label key={position}>
          <input type="radio" name={name} value={choice.value} defaultChecked={choice.value === value} required />
          {capitalised(choice.label) || choice.value}
        </label>
      ))}
    </fieldset>
  );
}

/** A lone choice is a row of buttons. Anything else is a form. */
export function LiveFields({ fields, answer }: { fields: Field[]; answer: Answer }): ReactNode {
  const [only] = fields.length === 1 ? fields : [];
  const buttons = only && <Choices choices={only.choices} answer={answer} />;
  if (only && !only.open) {
    return (
      <>
        {only.prompt && <p dir="auto">{only.prompt}</p>}
        {buttons}
      </>
    );
  }
  return (
    <>
      <form
        className="form"
        onSubmit={(event) => {
          event.preventDefault();
          const entries = new Entries(new FormData(event.currentTarget));
          answer(fields.map((_, position) => entries.text(String(position)) ?? ''));
        }}
      >
        {fields.map((field, position) => (
          <Asked key={position} field={only ? { ...field, choices: [] } : field} name={String(position)} />
        ))}
        <button className="button primary">Continue</button>
      </form>
      {buttons}
    </>
  );
}
