/* What `import ... from 'dialtrace'` gives. It is under cli, the one app that may boot the others. */

export { crawl, type CrawlOptions } from './crawl.js';
export { type Call, CallError, dial, type HearOptions } from './dial.js';
export type { TargetOptions } from './options.js';
export { runScript, type RunScriptOptions, type ScriptRun, type ScriptSource } from './run-script.js';
export type { Finding, IvrMap, MapNode } from '#libs/map/format';
export type { ScriptFile } from '#libs/script/formats/yaml';
export type { Attempt, DiffPart, Problem, ScriptResult, StepResult } from '#libs/script/result';
