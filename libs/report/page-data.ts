import type { IvrMap } from '#libs/map/format';

/** The ids of the elements through which report.html hands its data to its script. */
export const PAGE_IDS = { root: 'report', data: 'report-data', recordingPrefix: 'recording-' } as const;

export interface PageData {
  map: IvrMap;
  /** For each audio path that the page holds, the number of the element with its bare mu-law samples in base64. */
  recordings: { path: string; element: number; seconds: number }[];
  /** How many recordings were left out to keep the file small enough to open. */
  recordingsOverLimit: number;
}
