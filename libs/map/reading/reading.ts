/** A word as the recogniser wrote it, with its punctuation, split on white space. */
export interface Word {
  text: string;
  /** The pause that follows it; 0 inside a segment. */
  pauseMs: number;
}

/** What an option is for, as far as its label tells. */
export type Intent = 'back' | 'main' | 'repeat' | 'help' | 'agent' | 'language' | 'exit' | 'other';

export interface Option {
  /** `1`, `*`, `415`, `say:billing`, or `timeout` for "stay on the line". Undefined where a key is named but cannot be made out. */
  key: string | undefined;
  label: string;
  intent: Intent;
  /** It pays, deletes, cancels, confirms or changes something. */
  changes: boolean;
  /** Its words are `from` up to, not including, `to`. */
  from: number;
  to: number;
  /** The words that name the key, likewise. */
  keyFrom: number;
  keyTo: number;
}

/** A request for a value: "please enter your account number". */
export interface Request {
  /** What is asked for, fit to be the name in `--answer`: "account number". */
  name: string;
  /** The key that ends the entry, where the prompt names one. */
  terminator?: string;
  /** A PIN, password, card number or the like. */
  secret: boolean;
  from: number;
  to: number;
}

/** What a prompt's words say. Several of these can hold at once. */
export interface Reading {
  options: Option[];
  request?: Request;
  /** It invites the caller's own words, from this word on: "tell me why you are calling". */
  open?: { from: number };
  /** It says that the last input was wrong: "that is not a valid option". */
  rejects: boolean;
  /** It says that no input came: "we did not get your selection". */
  missesInput: boolean;
  /** It says that the call is being put through, or is in a queue. */
  transfers: boolean;
  /** It invites the caller to leave a message now. */
  records: boolean;
  /** It sounds like a person picking up: "hello, this is Sam, how can I help?" */
  person: boolean;
  /** It ends on closing words: "goodbye". */
  closes: boolean;
  /** It asks the caller to wait for something other than a person: "one moment please". */
  stalls: boolean;
}
