import { getQuickJS } from 'quickjs-emscripten';
import { ScriptError, type Evaluator, type Value } from './value.js';

/** An evaluator outside any call. */
export async function openEvaluator(): Promise<Evaluator> {
  const quickJs = await getQuickJS();
  return {
    evaluate(program) {
      const deadlineMs = performance.now() + 1000;
      const options = { shouldInterrupt: () => performance.now() > deadlineMs, maxStackSizeBytes: 2 ** 17 };
      try {
        const json = quickJs.evalCode(`JSON.stringify((0, eval)(${JSON.stringify(program)}))`, options);
        return typeof json === 'string' ? (JSON.parse(json) as Value) : undefined;
      } catch (error) {
        const { name, message } = Object(error) as Partial<Error>;
        throw new ScriptError(`${name ?? 'Error'}: ${message ?? String(error)}`, name === 'InternalError');
      }
    },
  };
}
