import type { IvrMap } from '#libs/map/format';
import { readTextFile } from '#libs/platform/text-file';
import { parseMap } from '#libs/report/parse-map';

/** Over ten times the map of 1,000 menus. */
const MAX_MAP_BYTES = 64 * 2 ** 20;

export async function readMapFile(path: string): Promise<IvrMap> {
  return parseMap(await readTextFile(path, MAX_MAP_BYTES), path);
}
