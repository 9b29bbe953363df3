import { encodeWav } from '#libs/audio/wav';
import { MAP_FORMAT, type IvrMap, type MapEdge, type MapNode } from '#libs/map/format';

export const HOSTILE = `</script><script>document.title='owned'</script><img src="//127.0.0.1:9/x" onerror="document.title='owned'"><!-- \u2028 "q" \\N &amp; $&`;

const TOPICS = ['bookings', 'baggage', 'refunds', 'timetables', 'season tickets', 'lost property', 'group travel'];
const DETAILS = ['prices', 'opening hours', 'changes', 'complaints', 'accessibility', 'forms by post', 'delays'];

export function mapOf(
  nodes: MapNode[],
  edges: [string, string, string, string?][],
  rest: Partial<IvrMap> = {},
): IvrMap {
  return {
    format: MAP_FORMAT,
    target: 'sip:5000@pbx.example.com',
    complete: true,
    root: nodes[0]?.id ?? '',
    nodes,
    edges: edges.map(([from, input, to, label]) => ({ from, input, to, ...(label === undefined ? {} : { label }) })),
    findings: [],
    cost: { calls: 9, callSeconds: 104.2 },
    ...rest,
  };
}

/** One second of a 440 Hz tone. */
export function toneWav(encoding: 'pcm16' | 'mulaw'): Uint8Array {
  return encodeWav(
    Int16Array.from({ length: 8000 }, (_, i) => 8000 * Math.sin((2 * Math.PI * 440 * i) / 8000)),
    encoding,
  );
}

/** A railway's phone line: each menu has up to three submenus, three ends and its ways back. Needs 5 menus or more. */
export function railwayMap(menus: number): IvrMap {
  const nodes: MapNode[] = [
    { id: 'hello', kind: 'message', transcript: 'Thank you for calling Northern Coast Railways.', audio: 'hello.wav' },
    { id: 'sorry', kind: 'message', transcript: 'We did not hear a choice. Goodbye.', audio: 'sorry.wav' },
    { id: 'bye', kind: 'hangup' },
  ];
  const edges: MapEdge[] = [
    { from: 'hello', input: 'auto', to: 'm0' },
    { from: 'sorry', input: 'auto', to: 'bye' },
  ];
  const pathOf = (menu: number): string[] =>
    menu === 0 ? [] : [...pathOf(Math.floor((menu - 1) / 3)), String(((menu - 1) % 3) + 1)];

  for (let menu = 0; menu < menus; menu++) {
    const id = `m${menu}`;
    const path = pathOf(menu);
    const options: { key: string; label: string }[] = [];
    const offer = (key: string, label: string, to: string) => {
      options.push({ key, label });
      edges.push({ from: id, input: key, to, label, seen: 2 });
    };
    for (const key of [1, 2, 3])
      if (menu * 3 + key < menus) offer(String(key), TOPICS[(menu * 3 + key) % TOPICS.length]!, `m${menu * 3 + key}`);
    for (const key of ['4', '5']) {
      const label = DETAILS[(menu * 2 + Number(key)) % DETAILS.length]!;
      const transcript = `You can find all about ${label} on our website, under help topic ${menu}${key}.`;
      nodes.push({ id: `${id}-${key}`, kind: 'message', transcript, audio: `${id}-${key}.wav`, path: [...path, key] });
      offer(key, label, `${id}-${key}`);
      edges.push({ from: `${id}-${key}`, input: 'auto', to: key === '4' ? id : 'bye' });
    }
    nodes.push({ id: `${id}-0`, kind: 'transfer', transcript: 'Please hold.', destination: `sip:${200 + menu}@pbx` });
    offer('0', 'an adviser', `${id}-0`);
    if (menu > 0) offer('*', 'the previous menu', `m${Math.floor((menu - 1) / 3)}`);
    offer('#', 'these options again', id);
    edges.push({ from: id, input: 'invalid', to: id }, { from: id, input: 'timeout', to: 'sorry' });
    nodes.push({
      id,
      kind: 'menu',
      transcript: options.map(({ key, label }) => `For ${label}, press ${key}.`).join(' '),
      audio: `${id}.wav`,
      path,
      reachSeconds: 3.5 + path.length * 6,
      options,
      rejectedKeys: ['6', '7', '8'],
      manners: { bargeIn: true, timeoutMs: 5000, digitWaitMs: 2000, tries: 3, givesUpTo: 'sorry' },
    });
  }

  const menu = (index: number) => nodes.find(({ id }) => id === `m${index}`)!;
  const last = menus - 1;
  menu(0).otherWordings = ['Baggage, 1. Refunds, 2. Timetables, 3.'];
  menu(1).options!.push({ key: '6', label: 'bicycles' });
  menu(2).options!.push({ key: '9', label: 'cancel a booking' });
  menu(last).options!.push({ key: '9', label: 'sleeper cabins' });
  nodes.push(
    { id: 'void', kind: 'silence' },
    { id: 'staff', kind: 'input', transcript: 'Enter your staff number.', asksFor: 'staff number' },
  );
  edges.push(
    { from: `m${last}`, input: '9', to: 'void', label: 'sleeper cabins' },
    { from: 'm0', input: '9', to: 'staff' },
    { from: 'staff', input: '{staff number}', to: 'm2' },
    { from: 'm3', input: '0', to: 'bye', seen: 1 },
  );
  const evidence = [
    { call: 'c3', audio: 'proof-pcm.wav', startMs: 21_000, endMs: 33_000, note: 'First heard.' },
    { call: 'c8', audio: 'proof-mulaw.wav', startMs: 9000, endMs: 20_000, note: 'Confirmed.' },
  ];
  return mapOf(nodes, [], {
    edges,
    startedAt: '2026-03-02T09:30:00Z',
    findings: [
      { type: 'long-menu', severity: 'note', path: [], node: 'm0', message: 'This menu takes 24 s to hear.' },
      { type: 'hidden-option', severity: 'warning', path: ['9'], node: 'staff' },
      {
        type: 'dead-end',
        severity: 'error',
        path: [...pathOf(last), '9'],
        node: 'void',
        evidence,
        message: 'After “sleeper cabins” the line stays silent, and no key leads anywhere.',
      },
      { type: 'broken-option', severity: 'error', path: ['1', '6'], node: 'm1' },
      {
        type: 'nondeterministic',
        severity: 'error',
        path: ['3', '0'],
        outcomes: [
          { node: 'm3-0', seen: 4 },
          { node: 'bye', seen: 1 },
        ],
      },
      { type: 'slow-response', severity: 'warning', path: ['2'], accepted: 'The fares database is slow.' },
      ...Array.from({ length: Math.max(4, Math.floor(menus / 5)) }, (_, index) => ({
        type: 'low-level',
        severity: 'warning' as const,
        path: [...pathOf(last - index), '4'],
        node: `m${last - index}-4`,
        message: `This prompt is ${9 + index} dB quieter than the others.`,
        advice: 'Record it again at the level of the others.',
      })),
    ],
    leftAlone: [{ node: 'm2', path: ['2'], inputs: ['9'], reason: 'It may change the account.' }],
    calls: Array.from({ length: menus * 2 }, (_, index) => ({
      id: `c${index + 1}`,
      seconds: 31 + ((index * 17) % 90),
      inputs: [...pathOf(index >> 1), '4', '#', 'timeout'],
      endedBy: index % 3 ? 'us' : 'ivr',
      loss: index === 4 ? 0.06 : 0,
      jitterMs: 1 + (index % 5) * 0.7,
      mos: index === 4 ? 3.4 : 4.4,
    })),
    cost: { calls: menus * 2, callSeconds: menus * 141 },
  });
}
