import { z } from 'zod';
import { languageSchema, type Language, type LanguageFile } from './language.js';
import de from './languages/de.js';
import en from './languages/en.js';
import es from './languages/es.js';
import fr from './languages/fr.js';

export function parseLanguage(file: LanguageFile): Language {
  const result = languageSchema.safeParse(file);
  if (!result.success) throw new Error(`The language "${file.code}" is not valid.\n${z.prettifyError(result.error)}`);
  return result.data;
}

/** English comes first, and wins where two languages give one word different meanings. */
export const LANGUAGES: readonly Language[] = [en, es, fr, de].map(parseLanguage);
