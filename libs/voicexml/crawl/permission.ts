import { isEmergencyNumber } from '#libs/line/emergency';
import { isAnswer, isSpoken, phraseOf, TIMEOUT } from '#libs/map/inputs';
import { TOO_DEEP } from '#libs/map/permission';
import { changesSomething } from '#libs/map/reading/intent';
import { mentions } from '#libs/map/reading/labels';
import type { Settings } from '#libs/map/settings';
import { soundsLikeEmergency } from '#libs/map/speech';
import { isRefusal, nextOnStart, type State } from './graph.js';
import { RECORDING, type Move } from './moves.js';

/** Whether a state is reached by saying nothing when asked for a value. */
export function followsSkippedValue({ route }: State): boolean {
  return route.at(-1)?.move?.input === TIMEOUT && route.at(-2)?.to.offer.question !== undefined;
}

function followsRefusedAnswer(state: State): boolean {
  const [from, move] = [state.route.at(-2)?.to, state.route.at(-1)?.move];
  return !!from && !!move && isAnswer(move.input) && isRefusal(from, move, { to: state, scene: state.scene, seen: 1 });
}

/** Why a move must not be made, in words for the report. These are the rules of a phone crawl: submits are real. */
export function objection(settings: Settings, state: State, move: Move): string | undefined {
  const { avoid, start, allowChanges, budgets } = settings;
  const { input, reply, option, taker } = move;
  const labels = [option?.label, taker?.label, isSpoken(input) && phraseOf(input)].flatMap((label) => label || []);
  if (reply.kind === 'keys' && isEmergencyNumber(reply.keys)) return 'It is an emergency number.';
  if (reply.kind === 'speech' && [reply.text, ...labels].some(soundsLikeEmergency)) {
    return 'It may call for help in an emergency.';
  }
  const onStart = nextOnStart(settings, state.path);
  if (input !== (onStart ?? input)) return 'It is not on the path to start from.';
  const path = JSON.stringify([...state.path, input]);
  if (avoid.paths.some((other) => JSON.stringify(other) === path)) return 'The configuration avoids this path.';
  if (followsRefusedAnswer(state)) return 'The answer before it was refused, and each try would send it again.';
  if (followsSkippedValue(state) && isAnswer(input)) {
    return 'The value before it was not given, so it would be a failed login.';
  }
  if (input === RECORDING && !allowChanges) return 'It would leave a recording. See --allow-changes.';
  if (state.path.length >= budgets.depth + start.length) return TOO_DEEP;
  const word = avoid.words.find((words) => labels.some((label) => mentions(label, words)));
  if (word !== undefined) return `The configuration avoids "${word}".`;
  if (!state.inside || allowChanges || isAnswer(input) || input === TIMEOUT) return undefined;
  if (option?.changes || /^say:(?:yes|no)$/.test(input) || labels.some((label) => changesSomething(label))) {
    return 'It may change something in an account. See --allow-changes.';
  }
  if (option || onStart !== undefined) return undefined;
  return 'It is not announced, and the call may be inside an account. See --allow-changes.';
}
