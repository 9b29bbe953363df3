import { expect, test } from 'vitest';
import { Latch } from './latch.js';

const PRIVATE = { address: '10.0.0.5', port: 4000 };
const PUBLIC = { address: '192.0.2.1', port: 4000 };
const MAPPED = { address: '192.0.2.9', port: 61_000 };
const STRANGER = { address: '203.0.113.66', port: 666 };

function opened(named: typeof PUBLIC, trustsAnySource = false) {
  const latch = new Latch(trustsAnySource);
  latch.open(named, PUBLIC.address, 0);
  return latch;
}

test('a peer behind NAT is answered where its packets come from, and nobody else is heard after that', () => {
  const latch = opened(PRIVATE);
  expect([latch.admits(MAPPED, 10), latch.admits(STRANGER, 20), latch.destination]).toEqual([true, false, MAPPED]);
});

test("a re-INVITE lets the source move, though the old one's packets are still arriving", () => {
  const latch = opened(PRIVATE);
  const moved = { ...MAPPED, port: 62_000 };
  latch.admits(MAPPED, 10);
  latch.open(PRIVATE, PUBLIC.address, 5000);
  expect([latch.admits(MAPPED, 5010), latch.admits(moved, 5020), latch.admits(MAPPED, 5030)]).toEqual([
    true,
    true,
    false,
  ]);
  expect(latch.destination).toEqual(moved);
});

test('a re-INVITE to another address moves our packets at once, and the old address is then a stranger', () => {
  const latch = opened(MAPPED);
  const moved = { address: '198.51.100.4', port: 5000 };
  latch.admits(MAPPED, 10);
  latch.open(moved, PUBLIC.address, 5000);
  expect(latch.destination).toEqual(moved);
  expect([latch.admits(moved, 5010), latch.admits(MAPPED, 5020)]).toEqual([true, false]);
});

test('a refresh that moves nothing leaves the latch open only for a moment', () => {
  const latch = opened(PRIVATE);
  latch.admits(MAPPED, 10);
  latch.open(PRIVATE, PUBLIC.address, 5000);
  expect([latch.admits(MAPPED, 6100), latch.admits(STRANGER, 6110), latch.destination]).toEqual([true, false, MAPPED]);
});

test('a stranger who is first gains nothing when the SDP names a public address', () => {
  const latch = opened(PUBLIC);
  expect([latch.admits(STRANGER, 10), latch.destination]).toEqual([false, PUBLIC]);
});

test('even where any source is trusted, the one in the SDP takes over', () => {
  const latch = opened(PUBLIC, true);
  expect([latch.admits(STRANGER, 10), latch.admits(PUBLIC, 20), latch.admits(STRANGER, 30)]).toEqual([
    true,
    true,
    false,
  ]);
});
