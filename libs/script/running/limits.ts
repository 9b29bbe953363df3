import { estimateMos } from '#libs/audio/mos';
import type { Problem, StoredCall } from '../result.js';
import type { Script } from '../script.js';

/** The first limit on audio quality that a call breaks. A figure that its line does not have breaks none. */
export function brokenLimit({ limits }: Script, { segments, network }: StoredCall): Problem | undefined {
  if (!limits) return undefined;
  const played = segments.flatMap(({ playback, partial }) => (playback && !partial ? playback : []));
  const loss = network && network.packetsLost / Math.max(1, network.packetsLost + network.packetsReceived);
  const checks = [
    { name: 'MOS', value: network && estimateMos({ ...network, loss: loss ?? 0 }), least: limits.minMos, unit: '' },
    { name: 'Packet loss', value: loss && 100 * loss, most: limits.maxLossPercent, unit: '%' },
    {
      name: 'The quietest speech',
      value: Math.min(...played.map(({ levelDb }) => levelDb)),
      least: limits.minLevelDb,
      unit: ' dB',
    },
    {
      name: 'Clipping',
      value: 100 * Math.max(0, ...played.map(({ clipped }) => clipped)),
      most: limits.maxClippedPercent,
      unit: '%',
    },
    {
      name: 'The number of dropouts',
      value: played.reduce((sum, { dropouts }) => sum + dropouts, 0),
      most: limits.maxDropouts,
      unit: '',
    },
  ];
  for (const { name, value, least = -Infinity, most = Infinity, unit } of checks) {
    if (value === undefined || (value >= least && value <= most)) continue;
    const message = `${name} was ${Number(value.toFixed(2))}${unit}. The limit is ${value < least ? least : most}${unit}.`;
    return { is: 'failed', where: limits.where, message };
  }
  return undefined;
}
