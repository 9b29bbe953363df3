import type { LoadReport } from '#libs/load/report';
import type { IvrMap } from '#libs/map/format';
import type { SuiteResult } from '#libs/script/result';

/** The ids of the elements through which report.html hands its data to its script. */
export const PAGE_IDS = { root: 'report', data: 'report-data', recordingPrefix: 'recording-' } as const;

export type PageSubject = { map: IvrMap } | { suite: SuiteResult } | { load: LoadReport };
export type PageData = PageSubject & PageAudio;

export interface PageAudio {
  /** For each audio path that the page holds, the number of the element with its bare mu-law samples in base64. */
  recordings: { path: string; element: number; seconds: number }[];
  /** How many recordings were left out to keep the file small enough to open. */
  recordingsOverLimit: number;
}
