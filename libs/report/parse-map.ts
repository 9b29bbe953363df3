import { MAP_FORMAT, mapSchema, type IvrMap } from '#libs/map/format';
import { clip, oneLine } from './plain-text.js';

/** Each is over ten times what a crawl of 1,000 menus needs. */
export const MAP_LIMITS = { characters: 64_000_000, nodes: 50_000, edges: 200_000, findings: 50_000 } as const;

// Enough to show a pattern without filling the screen.
const MAX_PROBLEMS_SHOWN = 3;
const QUOTE_COLUMNS = 60;

/** The file is not a usable map. The message names the file, the cause and what to try. */
export class MapError extends Error {
  override name = 'MapError';
}

const quote = (text: string): string => `"${clip(oneLine(text), QUOTE_COLUMNS)}"`;

/** Windows PowerShell writes UTF-16 when output is redirected. `TextDecoder` drops the byte-order mark. */
function decode(bytes: Uint8Array, name: string): string {
  const encoding =
    bytes[0] === 0xfe || bytes[0] === 0 ? 'utf-16be' : bytes[0] === 0xff || bytes[1] === 0 ? 'utf-16le' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new MapError(`${name} is not text in UTF-8 or UTF-16. If it is a map, save it again as UTF-8.`);
  }
}

function readJson(text: string, name: string): unknown {
  if (text.trim() === '') throw new MapError(`${name} is empty. Give the map.json that a crawl wrote.`);
  try {
    return JSON.parse(text);
  } catch (error) {
    if (text.slice(0, 8).includes('\0')) throw new MapError(`${name} looks like UTF-16 or binary. Save it as UTF-8.`);
    if (text.trimStart().startsWith('<'))
      throw new MapError(`${name} is HTML or XML, not JSON. Give the map.json that lies beside report.html.`);
    const reason = error instanceof Error ? error.message : String(error);
    const position = /at position (\d+)/.exec(reason)?.[1];
    const line = position === undefined ? '' : ` on line ${text.slice(0, Number(position)).split('\n').length}`;
    throw new MapError(`${name} is not valid JSON${line}: ${oneLine(reason)}. Was it cut short, or edited by hand?`);
  }
}

function checkFormatAndSize(json: unknown, name: string): void {
  const fields = new Map<string, unknown>(typeof json === 'object' && json !== null ? Object.entries(json) : []);
  const format = fields.get('format');
  if (typeof format !== 'string' || !format.startsWith('dialtrace.map/'))
    throw new MapError(`${name} is not a dialtrace map: it lacks "format": "${MAP_FORMAT}". Give a crawl's map.json.`);
  if (format !== MAP_FORMAT)
    throw new MapError(
      `${name} has the format ${quote(format)}, but this dialtrace reads "${MAP_FORMAT}". Use the version that wrote it, or crawl again.`,
    );
  for (const list of ['nodes', 'edges', 'findings'] as const) {
    const items = fields.get(list);
    if (Array.isArray(items) && items.length > MAP_LIMITS[list])
      throw new MapError(`${name} has ${items.length} ${list}; the limit is ${MAP_LIMITS[list]}. Crawl it in parts.`);
  }
}

function brokenReferences(map: IvrMap): string[] {
  const problems: string[] = [];
  const ids = new Set<string>();
  for (const [index, { id }] of map.nodes.entries()) {
    if (ids.has(id)) problems.push(`nodes[${index}].id: ${quote(id)} is used twice`);
    ids.add(id);
  }
  const check = (where: string, id: string): void => {
    if (!ids.has(id)) problems.push(`${where}: no node has the id ${quote(id)}`);
  };
  // A crawl that heard nothing has no node for its root to name.
  if (ids.size > 0) check('root', map.root);
  for (const [index, edge] of map.edges.entries()) {
    check(`edges[${index}].from`, edge.from);
    check(`edges[${index}].to`, edge.to);
  }
  return problems;
}

function invalid(name: string, problems: string[]): MapError {
  const more = problems.length > MAX_PROBLEMS_SHOWN ? `; and ${problems.length - MAX_PROBLEMS_SHOWN} more` : '';
  const shown = problems.slice(0, MAX_PROBLEMS_SHOWN).join('; ');
  return new MapError(`${name} is not a valid map: ${shown}${more}. See docs/map-format.md.`);
}

/**
 * Reads a map.json, or throws a `MapError`. Unknown fields are dropped.
 * Give the file's bytes rather than its text to have UTF-16 read too. `name` is what messages call the file.
 */
export function parseMap(text: string | Uint8Array, name: string): IvrMap {
  if (text.length > MAP_LIMITS.characters)
    throw new MapError(`${name} is larger than the limit of ${MAP_LIMITS.characters / 1e6} MB. Is it the right file?`);
  const json = readJson(typeof text === 'string' ? text.replace(/^\ufeff/, '') : decode(text, name), name);
  checkFormatAndSize(json, name);
  const parsed = mapSchema.safeParse(json);
  if (!parsed.success)
    throw invalid(
      name,
      parsed.error.issues.map(({ path, message }) => {
        const where = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`)).join('');
        return `${where.slice(1)}: ${message.replace(/^Invalid \w+: /, '').replace('received undefined', 'but it is missing')}`;
      }),
    );
  const problems = brokenReferences(parsed.data);
  if (problems.length > 0) throw invalid(name, problems);
  return parsed.data;
}
