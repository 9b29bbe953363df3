import type { Fact, SoundRun } from '#libs/map/facts';

/** Turns that between them hold every sound of a crawl, each in the company in which it was first heard. */
export function runsHeard(facts: readonly Fact[]): SoundRun[] {
  const turns = facts.flatMap((fact) => {
    if (fact.type !== 'step') return [];
    const speech = fact.step.segments.filter(({ sounds }) => sounds.length > 0);
    const run = speech.flatMap(({ sounds, endMs }, index) =>
      sounds.slice(0, 1).map((sound) => ({ sound, pauseMs: (speech[index + 1]?.startMs ?? endMs) - endMs })),
    );
    return [run];
  });
  // A sound that no stored step leads with is read alone.
  const loose = facts.flatMap((fact) => (fact.type === 'words' ? [[{ sound: fact.sound, pauseMs: 0 }]] : []));
  const covered = new Set<string>();
  return [...turns, ...loose].filter((run) => {
    const before = covered.size;
    for (const { sound } of run) covered.add(sound);
    return covered.size > before;
  });
}
