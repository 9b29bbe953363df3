// A name without an extension stands for both forms of a test grammar.

/**
 * The suite says only REJECT, which a reader that fails on anything would pass. So each illegal grammar must be refused
 * for its own fault, and every other grammar must compile without a warning.
 */
export const REFUSALS: Record<string, RegExp> = {
  'conformance-5.gram': /builtin grammar "doesnotexist" is not known/,
  'conformance-6.grxml': /builtin grammar "doesnotexist" is not known/,
  'dtmf-star-no-quotes': /\* is reserved/,
  'duplicated-rulenames': /"fruit" is defined twice/,
  'duplicated-special-rulenames': /GARBAGE is reserved/,
  'multiple-header': /"root" is declared twice/,
  'no-abnf-sih-header': /"#Jeff 1.0;"\) shows no known format/,
  'no-abnf-sih-version': /expected the header/,
  'no-rules': /has no rules/,
  'no-version.gram': /expected the header/,
  'rule-no-empty': /"x" is empty/,
  'ruleref-ext-private-rule': /is private/,
  'ruleref-mismatch-mediatype': /type says SRGS \w+, but/,
  'ruleref-mismatch-modes': /voice grammar cannot refer to .* dtmf grammar/,
  'ruleref-nonexistent-local': /"fruit" is not defined/,
  'undefined-root': /root rule "y" is not defined/,
  'unrecognized-header': /found "badstuff/,
  'uri-ref-undefined-root-referring': /has no root rule/,
  'wrong-abnf-sih-version': /expected the header/,
  // A semicolon is missing above the reserved symbols that this one is about. Our own tests cover those.
  'wrong-repeat-abnf-symbols': /expected ";", but found "meta/,
  'wrong-tag-delimit-1': /found "} is broken/,
  'wrong-tag-delimit-2': /found "}!} is broken/,
};

/** Illegal grammars that real platforms run. A strict reading refuses them, and the default one runs them with a warning. */
export const DEPARTURES: Record<string, RegExp> = {
  'abnf-sih-header-no-newline': /new line must follow the header/,
  'language-missing': /must declare its language/,
  'no-language-no-mode': /must declare its language/,
  'no-namespace': /namespace is not/,
  'no-version.grxml': /version="1.0"/,
};

export const HARMLESS_WARNINGS: Record<string, RegExp> = {
  'conformance-5.grxml': /<grex:optional> is not part of SRGS/,
  // It has a copyright sign in ISO-8859-1, and declares no encoding.
  'meta.gram': /is not in UTF-8/,
};

/** Where the test has something other than the root active. */
export const ACTIVE_RULES: Record<string, string[]> = {
  'conformance-3': ['', '#parallel'],
  'conformance-4': ['', '#parallel'],
  'root-rule-decl-missing': ['#x'],
  'uri-ref-undefined-root-referenced': ['#x'],
};

/** The lang-ruleref tests leave it to the tester to supply grammars that accept "Jose". */
export const STAND_INS: Record<string, string> = {
  'http://www.example.com/multilingual1.grx': '#ABNF 1.0;\nlanguage en-US; root $name; $name = Jose;',
  'http://www.example.com/multilingual2.grx': '#ABNF 1.0;\nlanguage es-MX; root $name; $name = Jose;',
};

const JOSE_1 = '$<http://www.example.com/multilingual1.grx>["Jose"]';
const JOSE_2 = '$<http://www.example.com/multilingual2.grx>["Jose"]';

/** By file and input. The result given here is checked in place of the suite's. */
export const EXCEPTIONS: Record<string, { result: string; reason: string }> = {
  'repeat-abnf-symbols.gram: but multiple': {
    result: '$main["but",$goodrule["multiple"]]',
    reason:
      'it expects "multiple" twice from an input that has it once; a parse holds the tokens of the input (SRGS 1.0, appendix H)',
  },
  'lang-ruleref.gram: Jose in the US and Jose in Mexico': {
    result: `$main[${JOSE_1},"in","the","US","and",${JOSE_2},"in","Mexico"]`,
    reason: 'its expected parse closes one bracket more than it opens, so it is no parse (SRGS 1.0, appendix H)',
  },
  'lang-ruleref.grxml: Jose in the US and Jose in Mexico': {
    result: `$main[${JOSE_1},"in the US and",${JOSE_2},"in Mexico"]`,
    reason:
      'it has the same extra bracket, and splits the content of a <token>, which is one token (SRGS 1.0, section 2.1)',
  },
  'conformance-5.grxml: this is a test': {
    result: 'REJECT',
    reason:
      'it matches only if a made-up vendor element is understood; SRGS 1.0, section 5.4, and its own note allow ignoring that',
  },
};
