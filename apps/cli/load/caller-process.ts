// One process of a load test on this machine. It is told everything over its channel, so no secret shows in `ps`.
import type { PhoneOptions } from '#libs/line/phone/options';
import type { Callers, Orders } from '#libs/load/calling/callers';
import type { Dispatch } from '#libs/load/record';
import { startCallers } from '#libs/platform/load/callers';
import { openPhone } from '#libs/platform/phone';
import { giveWayToMedia, threadsNow } from './priority.js';

/** `startAt` is in milliseconds since 1970. */
export type ToCaller = { orders: Orders; phone: PhoneOptions; startAt: number } | 'stop';
export type FromCaller = Dispatch | 'ready';

let callers: Callers | undefined;
let isStopped = false;

function tell(message: FromCaller): Promise<unknown> {
  return new Promise((resolve) => (process.connected ? process.send?.(message, resolve) : resolve(undefined)));
}

function stop(farewell: 'finished' | 'left'): void {
  isStopped = true;
  void callers?.stop(farewell);
}

async function call({ orders, phone: options, startAt }: Exclude<ToCaller, 'stop'>): Promise<void> {
  const others = threadsNow();
  const phone = await openPhone(options, process.env);
  giveWayToMedia(others, orders.callers.length);
  let told: Promise<unknown> | undefined;
  callers = startCallers(orders, phone, startAt - Date.now(), (dispatch) => {
    told = tell(dispatch);
  });
  await (isStopped ? callers.stop() : callers.done);
  await Promise.all([told, phone.close()]);
  process.exit(0);
}

process.title = 'dialtrace load';
// A terminal sends these to the command too, which then says when to stop.
for (const signal of ['SIGINT', 'SIGHUP', 'SIGTERM']) process.on(signal, () => undefined);
process.on('disconnect', () => stop('left'));
process.on('message', (message: ToCaller) => (message === 'stop' ? stop('finished') : void call(message)));
void tell('ready');
