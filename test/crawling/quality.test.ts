import { describe, expect, it } from 'vitest';
import type { IvrManners, IvrState } from '#libs/simulator/ivr';
import { alarms, farewell, findingOf, menu, shop, shopWith } from './sketch.js';
import { crawlVirtually } from './virtual-crawl.js';

const offers = (manners: Partial<IvrManners> = {}) =>
  menu({ 1: ['For roses', 'deliveries'], 2: ['For tulips', 'returns'], 9: ['To go back a step', 'main'] }, { manners });

describe('how an IVR plays', () => {
  it.each<[string, IvrState, string[]]>([
    ['clipped', offers({ playback: { clipped: true } }), ['clipping at 3']],
    ['too quiet', offers({ playback: { gainDb: -22 } }), ['low-level at 3']],
    ['full of holes', offers({ playback: { dropouts: 2 } }), ['dropouts at 3']],
    ['slow', offers({ responseDelayMs: 4000 }), ['slow-response at 3']],
    ['slow to begin', { ...offers(), say: [{ pauseMs: 4000 }, ...offers().say!] }, ['slow-response at 3']],
    ['silent for long', { ...offers(), say: ['Let me look.', { pauseMs: 6500 }, ...offers().say!] }, ['dead-air at 3']],
  ])('a menu that is %s is a warning', async (_, third, found) => {
    const { map } = await crawlVirtually(shopWith(third));
    expect(alarms(map).toSorted()).toEqual(found);
    expect(map.findings.some(({ severity }) => severity === 'error')).toBe(false);
  });

  it('the configuration can make it an error', async () => {
    const ivr = shopWith(offers({ playback: { clipped: true } }));
    const { map } = await crawlVirtually(ivr, { settings: { severities: { clipping: 'error' } } });
    expect(findingOf(map, 'clipping')!.severity).toBe('error');
  });

  it('its manners are in the map', async () => {
    const { map } = await crawlVirtually(
      shop({}, { manners: { alwaysWaits: true, responseDelayMs: 0, timeoutMs: 7000 } }),
    );
    expect(map.nodes.find(({ kind }) => kind === 'menu')!.manners).toEqual({
      bargeIn: true,
      timeoutMs: 7000,
      digitWaitMs: 2000,
      poundEndsEntry: true,
      tries: 3,
    });
  });
});

describe('how easy an IVR is', () => {
  it('the way to a person is counted in keys and seconds', async () => {
    const { map } = await crawlVirtually(shop());
    expect(findingOf(map, 'way-to-person')).toMatchObject({
      path: ['0'],
      message: expect.stringMatching(/1 input and \d/),
    });
  });

  it('a key for going back that differs from the other menus is a warning', async () => {
    const third = menu({ 1: ['For roses', 'roses'], 2: ['For tulips', 'returns'], 9: ['To go back', 'main'] });
    const roses = menu({ 1: ['For red ones', 'deliveries'], '*': ['To go back', 'third'] });
    expect(alarms((await crawlVirtually(shopWith(third, { roses }))).map)).toEqual(['inconsistent-keys at 3 1']);
  });

  it('long and deep menus, no way back, no person and retries without end are notes', async () => {
    const main = menu({ 1: ['For roses', 'roses'], 2: ['For tulips', 'end'], 3: ['For lilies', 'end'] });
    const roses = menu({ 1: ['For red ones', 'end'], 2: ['For white ones', 'end'] });
    const ivr = shop({ main, roses, end: farewell('They are sold out.') }, { manners: { tries: 'unlimited' } });
    const { map } = await crawlVirtually(ivr, { settings: { thresholds: { options: 2 } } });
    expect(alarms(map)).toEqual([]);
    expect(new Set(map.findings.map(({ type }) => type))).toEqual(
      new Set(['endless-retries', 'long-menu', 'no-person', 'no-way-back']),
    );
  });
});

describe('an IVR in several languages', () => {
  it('is followed from its choice of language into each', async () => {
    const branch = (say: string[], to: string, wrong: string) =>
      ({ kind: 'menu', say, keys: { 1: to, 9: 'main' }, manners: { wrongKeyPrompt: [wrong] } }) as const;
    const ivr = shop({
      main: {
        kind: 'menu',
        say: [
          'For English, press 1.',
          'Para español, marque dos.',
          'Pour le français, appuyez sur le trois.',
          'Für Deutsch, drücken Sie die Vier.',
        ],
        keys: { 1: 'orders', 2: 'es', 3: 'fr', 4: 'de' },
      },
      es: branch(
        ['Para pedidos, marque uno.', 'Para facturas, marque dos.', 'Para volver al menú principal, marque nueve.'],
        'adios',
        'Opción no válida.',
      ),
      fr: branch(
        ['Pour les commandes, tapez un.', 'Pour revenir au menu principal, tapez neuf.'],
        'adieu',
        'Ce choix est incorrect.',
      ),
      de: branch(
        ['Für Bestellungen drücken Sie die Eins.', 'Für das Hauptmenü drücken Sie die Neun.'],
        'tschuess',
        'Diese Eingabe ist ungültig.',
      ),
      adios: { kind: 'hangup', say: ['Gracias por llamar. Adiós.'] },
      adieu: { kind: 'hangup', say: ['Merci de votre appel. Au revoir.'] },
      tschuess: { kind: 'hangup', say: ['Vielen Dank. Auf Wiederhören.'] },
    });
    const { map } = await crawlVirtually(ivr);
    expect(map.nodes.filter(({ kind }) => kind === 'menu').map(({ path }) => path!.join())).toEqual([
      '',
      '1',
      '2',
      '3',
      '4',
    ]);
    expect(alarms(map)).toEqual(['broken-option at 2 2']);
  });
});
