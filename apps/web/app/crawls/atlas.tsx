import { useMemo } from 'react';
import { Link, useLocation } from 'wouter';
import type { IvrMap } from '#libs/map/format';
import { markedOutlineOf } from '#libs/report/places';
import { addressOf } from '../../graph/address.js';
import type { Atlas } from '../../parts/atlas.js';
import { at } from '../server/request.js';

/** The part of a link that names a place. Its commas are left as they are, to be read. */
export function placeQuery(address: string): string {
  return address ? at`?at=${address}`.replaceAll('%2C', ',') : '';
}

/** Places and calls lead to the pages of the crawl that drew the map. */
export function useCrawlAtlas(map: IvrMap, crawl: string): Atlas {
  const [, navigate] = useLocation();
  return useMemo(() => {
    const outline = markedOutlineOf(map);
    return {
      outline,
      show: (branch) => navigate(at`/crawls/${crawl}` + placeQuery(addressOf(outline, branch))),
      callLink: (call, text, atMs) => (
        <Link href={at`/crawls/${crawl}/calls/${call}` + (atMs ? `?t=${(atMs / 1000).toFixed(1)}` : '')}>{text}</Link>
      ),
    };
  }, [map, crawl, navigate]);
}
