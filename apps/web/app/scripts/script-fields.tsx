import type { ReactNode } from 'react';
import { type Entries, TextArea, TextField } from '../parts/form.js';

const MAX_SCRIPT_BYTES = 2 ** 20;
const EXAMPLE = 'IVR: For your balance, press 1.\nUser: Press 1\nIVR: Please enter your account number.';

/** `kept` are the scripts that the server has, which stay unless others are given. */
export function ScriptFields({ kept = [] }: { kept?: string[] | undefined }): ReactNode {
  const hint = kept.length > 0 && `Give none to keep ${kept.join(', ')}.`;
  return (
    <>
      <TextArea label="Script" name="script" rows={7} placeholder={EXAMPLE} maxLength={MAX_SCRIPT_BYTES} hint={hint} />
      <TextField label="Or script files" name="files" type="file" multiple accept=".txt,.play,.ivr,.yaml,.yml" />
    </>
  );
}

export async function scriptsIn(
  entries: Entries,
  mayBeNone = false,
): Promise<{ file: string; text: string }[] | undefined> {
  const files = entries.files('files');
  const large = files.find(({ size }) => size > MAX_SCRIPT_BYTES);
  if (large) throw new Error(`${large.name} is over the limit of 1 MB for a script.`);
  const scripts = await Promise.all(files.map(async (file) => ({ file: file.name, text: await file.text() })));
  const written = entries.text('script');
  if (written) scripts.unshift({ file: 'script.txt', text: written });
  if (scripts.length === 0 && !mayBeNone) throw new Error('Write a script, or choose a file.');
  return scripts.length > 0 ? scripts : undefined;
}
