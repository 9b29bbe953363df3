import { isVariableName } from '../script/scope.js';
import { elementsOf, textOf, type XmlElement } from '../xml/tree.js';
import { AT_MOST_ONE_OF, FORM_ITEMS, INPUT_ITEMS, ONE_OF } from './vocabulary.js';

/** A fatal remark makes the document invalid, which is `error.badfetch` for whoever loads it. */
export interface Remark {
  fatal: boolean;
  line: number;
  message: string;
}

export function namesIn(list: string | undefined): string[] {
  return list?.split(/\s+/).filter(Boolean) ?? [];
}

/** What is wrong with one element, apart from where it stands. */
export function faultsOf(element: XmlElement): Remark[] {
  const { name, attributes, line } = element;
  const remarks: Remark[] = [];
  const remark = (fatal: boolean, message: string, at = line): unknown => remarks.push({ fatal, line: at, message });
  const present = (group: string[]): string[] => group.filter((key) => attributes[key] !== undefined);

  for (const group of [...(ONE_OF[name] ?? []), ...(AT_MOST_ONE_OF[name] ?? [])]) {
    if (present(group).length > 1) remark(true, `<${name}> may not have both ${present(group).join(' and ')}`);
  }
  for (const group of ONE_OF[name] ?? []) {
    if (present(group).length === 0) remark(true, `<${name}> needs ${group.join(' or ')}`);
  }
  if (name === 'grammar' || name === 'script') {
    const hasContent = elementsOf(element).length > 0 || textOf(element).trim() !== '';
    const sources = present(['src', 'srcexpr']).length + Number(hasContent);
    if (sources !== 1) remark(true, `<${name}> needs exactly one of src, srcexpr and content`);
  }
  if (attributes.count !== undefined && !/^\s*0*[1-9]\d*\s*$/.test(attributes.count)) {
    remark(true, `the count of <${name}> must be a whole number from 1`);
  }
  if (FORM_ITEMS.includes(name) && attributes.name !== undefined && !isVariableName(attributes.name)) {
    remark(true, `"${attributes.name}" cannot name a <${name}>: it is not an ECMAScript variable name`);
  }
  if (name === 'vxml') checkIds(element, remark);
  if (name === 'form') checkForm(element, remark);
  if (name === 'menu' && attributes.dtmf === 'true') {
    for (const choice of elementsOf(element, 'choice')) {
      if (/^\s*[*#0]?\s*$/.test(choice.attributes.dtmf ?? '')) continue;
      remark(
        false,
        'in a <menu dtmf="true"> a choice may name only the keys *, # and 0; its key is used anyway',
        choice.line,
      );
    }
  }
  return remarks;
}

type Say = (fatal: boolean, message: string, line: number) => unknown;

function checkIds(root: XmlElement, remark: Say): void {
  const seen = new Set<string>();
  for (const { attributes, line } of elementsOf(root, 'form', 'menu')) {
    if (attributes.id === undefined) continue;
    if (seen.has(attributes.id)) remark(false, `another dialog has the id "${attributes.id}"; the first is used`, line);
    seen.add(attributes.id);
  }
}

function checkForm(form: XmlElement, remark: Say): void {
  const seen = new Set<string>();
  const inputs = new Set<string>();
  for (const item of elementsOf(form, ...FORM_ITEMS)) {
    const { name } = item.attributes;
    if (name !== undefined && seen.has(name)) remark(true, `another item of this form is named "${name}"`, item.line);
    if (name !== undefined) seen.add(name);
    if (name !== undefined && INPUT_ITEMS.includes(item.name)) inputs.add(name);
    for (const { attributes, line } of elementsOf(item, 'filled')) {
      if (attributes.mode === undefined && attributes.namelist === undefined) continue;
      remark(false, `the <filled> of a <${item.name}> may have no mode or namelist; they are ignored`, line);
    }
    for (const { attributes, line } of elementsOf(item, 'grammar')) {
      if (attributes.scope !== undefined)
        remark(false, `the grammar of a <${item.name}> may have no scope; it is ignored`, line);
    }
  }
  for (const { attributes, line } of elementsOf(form, 'filled')) {
    for (const name of namesIn(attributes.namelist)) {
      if (!inputs.has(name)) remark(true, `<filled> names "${name}", which is no input item of this form`, line);
    }
  }
}
