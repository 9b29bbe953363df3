import { isAnswer } from '#libs/map/inputs';
import { arrival, type Branch, type Outline } from '#libs/report/outline';

/** A place that asks for a value, and the way on that the crawl's answer took. */
export interface Question {
  at: Branch;
  answer: Branch;
}

function questionAt(at: Branch): Question | undefined {
  const [answer, other] = at.children.filter(({ input = '' }) => isAnswer(input));
  return at.node?.kind === 'input' && answer && !other ? { at, answer } : undefined;
}

/**
 * The values that are asked for one after another from here. A prompt that reads an earlier answer back depends on
 * it, and one that follows a message may, so either begins a new screen.
 */
export function questionsFrom(outline: Outline, start: Branch): Question[] {
  const questions: Question[] = [];
  for (let question = questionAt(start); question;) {
    questions.push(question);
    const next = arrival(outline, question.answer);
    const isOwn = question.answer.messages.length === 0 && !next.node?.transcript?.includes('{');
    question = isOwn && !questions.some(({ at }) => at === next) ? questionAt(next) : undefined;
  }
  return questions;
}
