import { createRoot } from 'react-dom/client';
import { PAGE_IDS, type PageData } from '#libs/report/page-data';
import { LoadPage } from '../load/load-view.js';
import { RecordingsContext } from '../parts/player.js';
import { SuiteReport } from '../scripts/suite-report.js';
import { inlineRecordings } from './inline-recordings.js';
import { Report } from './report.js';

const root = document.getElementById(PAGE_IDS.root);
const json = document.getElementById(PAGE_IDS.data)?.textContent;
if (root && json) {
  const data = JSON.parse(json) as PageData;
  createRoot(root).render(
    <RecordingsContext value={inlineRecordings(data)}>
      {'map' in data ? (
        <Report map={data.map} recordingsOverLimit={data.recordingsOverLimit} />
      ) : 'load' in data ? (
        <LoadPage load={data.load} />
      ) : (
        <SuiteReport suite={data.suite} recordingsOverLimit={data.recordingsOverLimit} />
      )}
    </RecordingsContext>,
  );
}

// No style sheet can open a folded section, and paper cannot be clicked.
let openedForPrint: HTMLDetailsElement[] = [];
addEventListener('beforeprint', () => {
  openedForPrint = [...document.querySelectorAll('details')].filter(({ open }) => !open);
  for (const details of openedForPrint) details.open = true;
});
addEventListener('afterprint', () => {
  for (const details of openedForPrint) details.open = false;
});
