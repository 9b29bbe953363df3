import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { allowListSchema } from './allow-list.js';
import { limitsSchema } from './limits.js';

describe('an allow-list', () => {
  const list = allowListSchema.parse(
    'sip:5000@PBX.example, +1202555*@trunk.example\r\n*@*.lab.example:* %2A97@[2001:db8::1]:5080',
  );

  it.each([
    'sip:5000@pbx.example',
    'sips:5000@pbx.example.:5061',
    'sip:%35000@pbx.example;transport=tcp',
    'sip:+12025550123@trunk.example;user=phone',
    'sip:anyone@a.lab.example:7000',
    'sip:*97@[2001:db8::1]:5080',
  ])('allows %s', (target) => {
    expect(list.objection(target, {})).toBeUndefined();
  });

  it.each([
    'sip:50001@pbx.example',
    'sip:pbx.example',
    'sip:5000@pbx.example:5070',
    'sip:5000@pbx.example.other.example',
    'sip:5000@pbx.example;maddr=other.example',
    'sip:+19005550123@trunk.example',
    'sip:+1202555;rn=+19005550123@trunk.example',
    'sip:+1202555%40other.example@trunk.example',
    'sip:anyone@otherlab.example',
    'sip:197@[2001:db8::1]:5080',
    '5000',
  ])('refuses %s', (target) => {
    expect(list.objection(target, {})).toBeDefined();
  });

  it('lets no number reach a trunk under the name of another host', () => {
    const target = 'sip:+19005550123@a.lab.example';
    expect(list.objection(target, { outboundProxy: 'sip:trunk.example' })).toContain('+19005550123@trunk.example');
    expect(list.objection(target, { host: 'trunk.example' })).toContain('+19005550123@trunk.example');
    expect(list.objection(target, { outboundProxy: 'sip:edge.lab.example;lr' })).toBeUndefined();
  });

  it('lets no other number ride in the address of a proxy', () => {
    const route = { outboundProxy: 'sip:+19005550123@trunk.example' };
    expect(list.objection('sip:+12025550123@trunk.example', route)).toContain('no user');
  });

  it('allows nothing while it is empty', () => {
    expect(allowListSchema.parse('').objection('sip:5000@127.0.0.1', {})).toBeDefined();
  });

  it.each(['pbx.example', '*', '@pbx.example', '5*0@pbx.example', '5000@pbx.*', 'a@b:0', 'a:secret@pbx.example'])(
    'does not take the entry %s, or quote it',
    (entry) => {
      expect(allowListSchema.safeParse(`a@b,${entry}`).error?.issues).toMatchObject([
        { message: expect.stringMatching(/^entry 2 must be like(?!.*secret)/) },
      ]);
    },
  );
});

describe('limits', () => {
  const limits = limitsSchema.parse('5000@pbx.example=6 *@pbx.example=2/0.5, edge.example=300/15');
  const figures = (target: string, route = {}) => limits.of(target, route).map((l) => `${l.calls}/${l.perSecond}`);

  it('come from the first entry that matches, for the target, its host and its proxy', () => {
    expect(figures('sip:5000@pbx.example')).toEqual(['6/10', '100/20']);
    expect(figures('sip:6000@pbx.example', { outboundProxy: 'sip:edge.example' })).toEqual([
      '2/0.5',
      '100/20',
      '300/15',
    ]);
    expect(figures('sip:6000@edge.example', { outboundProxy: 'sip:edge.example:5080' })).toEqual(['20/10', '300/15']);
  });

  it('are not escaped by spelling a target differently', () => {
    expect(limits.of('sips:%35000@PBX.example.:5061', {})).toEqual(limits.of('sip:5000@pbx.example', {}));
  });

  it.each(['pbx.example', 'pbx.example=0', 'pbx.example=1/0', 'pbx.example:5060=1', '=1'])(
    'do not take %s',
    (entry) => {
      expect(limitsSchema.safeParse(entry).success).toBe(false);
    },
  );
});

it('any text is either refused or gives a policy that allows only what it names', () => {
  const texts = fc.oneof(fc.string({ unit: 'binary' }), fc.stringMatching(/^[ab1*@:.=/,%[\] ]{0,24}$/));
  fc.assert(
    fc.property(texts, (text) => {
      const objection = allowListSchema.safeParse(text).data?.objection('sip:zz@zz.example', {}) ?? 'refused';
      const allowsAll = allowListSchema.safeParse(text).success && objection === 'refused';
      expect(!allowsAll || text.includes('*@*')).toBe(true);
      for (const { calls } of limitsSchema.safeParse(text).data?.of('sip:a@b', {}) ?? [])
        expect(calls).toBeGreaterThan(0);
    }),
    { seed: 1, numRuns: 500 },
  );
});
