/** The one global of ours in a call's realm. */
export const HOST = '__voicexml';

/** Runs first in every realm. It keeps the built-ins that it needs, since a script may replace them. */
export const PRELUDE = `
Object.defineProperty(globalThis, '${HOST}', { value: (function (create, define, freeze, keys) {
  function frozen(value) {
    if (typeof value === 'object' && value !== null) keys(freeze(value)).forEach(function (key) { frozen(value[key]); });
    return value;
  }
  var scopes = [];
  return {
    scopes: scopes,
    held: [],
    json: JSON.stringify,
    parse: JSON.parse,
    text: String,
    isArray: Array.isArray,
    open: function (slot, names) {
      var scope = (scopes[slot] = create(null));
      for (var i = 0; i < names.length; i++) define(scope, names[i], { value: scope });
    },
    seal: function (slot, values) { frozen(Object.assign(scopes[slot], values)); },
    hoist: function (scope, names) {
      for (var i = 0; i < names.length; i++) if (!(names[i] in scope)) scope[names[i]] = undefined;
    },
    mustHave: function (owner, name, path) {
      if (scopes.indexOf(owner) >= 0 && !(name in owner)) throw new ReferenceError("'" + path + "' is not declared");
    },
    results: function (best) { return Object.assign([best], best); },
  };
})(Object.create, Object.defineProperty, Object.freeze, Object.keys) });
`.replaceAll(/\s+/g, ' ');

/**
 * A program that lists what a script declares, without running it: declarations are hoisted over the `throw`.
 * It gives `{ names, functions }`, or `{ error, line }` for a script that does not parse. It wrecks its realm.
 */
export function declarationsProgram(script: string): string {
  return `(function (global, run, keys, json, own) {
    own(global).forEach(function (name) { delete global[name]; });
    try { run(${JSON.stringify(`throw 0;${script}`)}); } catch (error) {
      if (error !== 0) return json({ error: error.name + ': ' + error.message, line: error.lineNumber });
    }
    var names = keys(global);
    return json({ names: names, functions: names.filter(function (name) { return typeof global[name] === 'function'; }) });
  })(globalThis, eval, Object.keys, JSON.stringify, Object.getOwnPropertyNames)`;
}
