import type { Device } from './device.js';
import { LimitPassed } from './event.js';
import { Access, urlOf } from './fetch/access.js';
import { ResourceCache } from './fetch/cache.js';
import { Fetcher, nameOf, type Web } from './fetch/fetcher.js';
import { systemTransport, type Transport } from './fetch/transport.js';
import { compileGrammar } from './grammars/compile.js';
import { DEFAULT_LIMITS, type Limits } from './limits.js';
import { diagnosticOf, type Happening, type Outcome } from './report.js';
import { Call } from './run/call.js';
import { runContext } from './run/context.js';
import { asEvent, diagnose } from './run/events.js';
import type { Target } from './run/frame.js';
import { GrammarStore } from './run/grammar-store.js';
import { loadTarget } from './run/navigation.js';
import { DEFAULT_PROPERTIES, parseTimeMs } from './run/properties.js';
import { Engine } from './script/engine.js';
import type { Value } from './script/value.js';
import { wordsOf } from './words.js';

export interface ApplicationOptions {
  /** Origins and folders that documents may fetch from, beside those of the first document. */
  allow?: readonly string[];
  /** Whether files may be read at all. Leave it off wherever someone else chooses the target. */
  localFiles?: boolean;
  /** The platform's defaults for VoiceXML properties, such as `{ timeout: '7s' }`. */
  properties?: Readonly<Record<string, string>>;
  /** Refuses the illegal grammars that real platforms run, with `error.badfetch` in place of a warning. */
  strictGrammars?: boolean;
  limits?: Partial<Limits>;
  /** Stands in for HTTP and the disk. What is allowed, redirects, cookies and caching stay the interpreter's. */
  transport?: Transport;
}

export interface CallOptions {
  observe?: (happening: Happening) => void;
  /** The URI of the caller, and the one that was called. */
  from?: string;
  to?: string;
  /** More session variables, such as a vendor's. */
  session?: Record<string, Value>;
  /** Stops the call at its next move or fetch. No handler runs, and `call` rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** A VoiceXML application. Its calls share parsed documents and compiled grammars, and nothing else. */
export class Application {
  private readonly start: URL;
  private readonly web: Web;
  private readonly grammars: GrammarStore;
  private readonly limits: Limits;
  private readonly properties: Readonly<Record<string, string>>;

  /** `start` is the URL or the path of the first document. */
  constructor(start: string, options: ApplicationOptions = {}) {
    this.start = urlOf(start);
    const strict = options.strictGrammars;
    this.grammars = new GrammarStore((source, context) => compileGrammar(source, { ...context, strict }));
    this.limits = { ...DEFAULT_LIMITS, ...options.limits };
    this.properties = { ...DEFAULT_PROPERTIES, ...options.properties };
    this.web = {
      access: new Access(this.start, options.allow ?? [], options.localFiles ?? false),
      cache: new ResourceCache(),
      transport: options.transport ?? systemTransport,
    };
  }

  /** Runs one call to its end. The application's faults are diagnostics, and never make it reject. */
  async call(device: Device, options: CallOptions = {}): Promise<Outcome> {
    const { grammars, limits, properties } = this;
    const { observe = (): void => {}, signal } = options;
    const engine = await Engine.open(limits.scriptMs);
    try {
      const parts = {
        device,
        engine,
        fetcher: new Fetcher(this.web, signal),
        grammars,
        limits,
        properties,
        observe,
        signal,
      };
      const call = new Call(parts, { document: nameOf(this.start), line: 0 }, sessionVariables(options));
      const outcome = await this.run(call);
      await call.flush();
      const { value = call.ended?.value, diagnostic } = outcome;
      return { ...(call.ended ?? outcome), value, diagnostic };
    } finally {
      engine.close();
    }
  }

  private async run(call: Call): Promise<Outcome> {
    let target: Target | undefined;
    try {
      const timeoutMs = Math.min(parseTimeMs(this.properties.fetchtimeout!) || Infinity, this.limits.fetchTimeoutMs);
      target = await loadTarget(call, this.start, { from: undefined, timeoutMs, maxBytes: this.limits.textBytes });
      const jump = await runContext(call, target);
      return jump.kind === 'end' ? jump.outcome : { reason: 'finished', place: call.here };
    } catch (error) {
      return stopped(call, error, target ? 'error' : 'not-started');
    }
  }
}

function stopped(call: Call, error: unknown, reason: Outcome['reason']): Outcome {
  const cause = asEvent(error);
  const diagnostic =
    cause instanceof LimitPassed
      ? diagnosticOf(cause.fault, cause.message, cause.place ?? call.here)
      : diagnose(cause, call.here, false);
  call.report(diagnostic);
  // A cycle has queued its prompts over and over. The caller hears them once.
  const heard = new Set<string>();
  call.turn.prompts = call.turn.prompts.filter((prompt) => {
    const key =
      diagnostic.type === 'endless-loop' ? `${prompt.place.document} ${prompt.place.line}` : wordsOf([prompt]);
    return !heard.has(key) && heard.add(key);
  });
  return { reason, place: diagnostic.place, diagnostic };
}

/** VoiceXML 2.0, section 5.1.4, and the `telephone` of version 1.0. */
function sessionVariables({
  from = 'tel:+15555550100',
  to = 'tel:+15555550199',
  session,
}: CallOptions): Record<string, Value> {
  const numberOf = (uri: string): string => uri.replace(/^\w+:/, '').split(/[@;]/)[0]!;
  const connection = {
    local: { uri: to },
    remote: { uri: from },
    protocol: { name: 'sip', version: '2.0', sip: {} },
    redirect: [],
    originator: { uri: from },
  };
  return { connection, telephone: { ani: numberOf(from), dnis: numberOf(to) }, ...session };
}
