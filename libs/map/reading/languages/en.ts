import type { LanguageFile } from '../language.js';

const DIGIT = '(1%|2%|3|4|5|6|7|8|9|one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|%teen)';
const STAFF =
  '(agent|operator|representative|rep|advis(o|e)r|associate|attendant|receptionist|specialist|banker|advocate)s?';
const INPUT = '(entry|input|selection|response|choice|option|key|keys|digits?|answer|reply)';
const VALUE = '(number|pin|password|passcode|code|account|extension|mailbox|id|date|amount|card|login|log in)';
const CANNOT = '(did not|do not|could not|can not|unable to|not able to)';
const TONE = '(after|at|following|when you hear|at the sound of) the (tone|beep|signal)';
const WISH = '(to|if you (would like|want|wish|need|prefer|are calling) to)';

export default {
  code: 'en',
  hint: ' Phone menu. Keys are 1, 2, 3, 4, 5, 6, 7, 8, 9, 0, star and pound.',

  spellings: `didn't=did_not don't=do_not doesn't=does_not isn't=is_not wasn't=was_not aren't=are_not can't=can_not
    cannot=can_not couldn't=could_not won't=will_not haven't=have_not hasn't=has_not weren't=were_not i'm=i_am
    i'll=i_will i've=i_have i'd=i_would we're=we_are we'll=we_will we've=we_have you're=you_are you'll=you_will
    you've=you_have you'd=you_would that's=that_is it's=it_is what's=what_is there's=there_is let's=let_us ok=okay
    good-bye=goodbye re-enter=reenter re-record=rerecord e-mail=email voice-mail=voicemail sub-menu=submenu`,
  numbers: `zero=0 nought=0 one=1 two=2 three=3 four=4 five=5 six=6 seven=7 eight=8 nine=9 ten=10 eleven=11 twelve=12
    thirteen=13 fourteen=14 fifteen=15 sixteen=16 seventeen=17 eighteen=18 nineteen=19 twenty=20 thirty=30 forty=40
    fifty=50 sixty=60 seventy=70 eighty=80 ninety=90 hundred=100 thousand=1000 million=1000000 billion=1000000000`,
  multiples: 'double=2 triple=3 treble=3',
  homophones: 'won=1 to=2 too=2 for=4 fore=4 ate=8 star=* asterisk=* pound=# hash=#',
  mishearings: `oh=0 o=0 hero=0 zeros=0 xero=0 juan=1 want=1 when=1 on=1 ones=1 run=1 you=2 do=2 due=2 tu=2 who=2 true=2
    free=3 tree=3 form=4 forward=4 far=4 floor=4 forth=4 fourth=4 fire=5 fine=5 hive=5 vive=5 sex=6 sick=6 sticks=6 fix=6 heaven=7
    a=8 aid=8 hate=8 eights=8 mine=9 night=9 line=9 nein=9 start=* stars=* store=* stop=* tar=* starr=* sar=* pounds=#
    found=# town=# bound=# pond=# pan=# pown=# down=#`,
  ordinals: `first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth fourteenth
    fifteenth sixteenth seventeenth eighteenth nineteenth twentieth`,
  variables: `thirtieth monday tuesday wednesday thursday friday saturday sunday today tomorrow yesterday tonight january
    february march april may june july august september october november december morning afternoon evening night noon
    midnight am pm oclock oh dollar dollars cent cents euro euros pounds pence percent point minus half quarter seconds
    minute minutes hour hours`,
  keyFillers: 'the number option key button digit extension on either',
  or: 'or',
  and: 'and',
  through: 'through thru',
  possessives: 'your',
  stopWords: `a an the to for if of on in at by with from about and or you your our my me us we i is are be am have has
    it its this that these those would like want wish need please do get hear listen speak talk calling regarding any
    information info know can may will`,
  synonyms: `operator=agent representative=agent advisor=agent adviser=agent attendant=agent erase=delete remove=delete
    replay=repeat again=repeat quit=exit previous=back return=back go=back assistance=help choices=options`,
  plurals: 's',
  suffixes: 'e ing ed ment ement ation ion al',

  press: '(press or say|say or press|by pressing|press|push)',
  dial: '(by dial(l)?ing|dial)',
  weakVerbs: `(enter or say|say or enter|key in|select|choose|enter|hit|touch|tap|type|pressing|^option)
    (pressed|presses|presto|pre|pres|prest|pross|chris|kris|cress|dress|crest|impress|prez|pras|price|dile|dale|style)`,
  runTogether: 'pres(s|t)%',
  notBeforeVerb: `not|never|(you|you have|you just)(?= pressed)
    (the|our)(?! press(ed)? (0|1|2|3|4|5|6|7|8|9|one|two|three|four|five|six|seven|eight|nine|zero|star|pound))`,
  notAfterVerb: `(offices?|rooms?|releases?|(i|e)nquir%|relations|team|department|cent(er|re)|contacts?|kit|conference)
    (coverage|desk|officer|line|and media|or media|a key|the first|(the )?(appropriate|corresponding))`,
  star: '(star|asterisk|asterix)',
  pound: '(pound|hash ?tag|hash|number sign|square)',
  units: `(digits?|letters?|characters?|of|or more|more time|moment|time|times|am|pm|a m|p m|oclock|percent|dollars?|cents?)
    (hours?|minutes?|seconds?|days?|weeks?|months?|years?|business days|(new|old|saved) messages?)`,
  quantities: `(from|until|till|at|of|by|than|between|is|are|have|has|open|to|for|in|on|within|about|pressed|entered)
    (selected|dial(l)?ed|chose|extension|folder|room|floor|line|level|terminal|gate|zone|route|channel|this|that|no|a)`,
  trailers: `(key|button|sign|symbol|now|right now|again|once|please(?= ?$)|at any (time|point)|any ?time|followed by (the )?(pound|hash))
    on (your|the) (touch ?tone |(tele)?phone )?(key ?pad|(tele)?phone)`,
  courtesies: '(please|kindly|just|simply|now|finally|if you|you (can|may|should)( also)?)',
  leads:
    '(for|to|if|otherwise|in order to|regarding|should you|in case of|all other|everyone else|^(are|do|would) you)',
  weakLeads: `to (the|an?|our|your|us|you|%day|${DIGIT})|(?<=(need|needs|able|going|have|has|want|like|wish|due|ready) )to`,
  asides: `(thank you|thanks)( (very|so) much)?( for %)?|(?<!(the|your|a|our) )welcome( back)?( to)?|you have reached|goodbye
    ((we are|i am) )?(sorry|apologi(s|z)e)( for| to)?|please (try again|note|be advised)|(please )?listen (carefully|closely)( to| for)?
    (please )?(listen to|(choose|select) from) the following|options have (recently )?changed|due to|(this|your) call (may|will|is)
    for (quality|training|security)( ~ purposes)?|to (ensure|help us|better serve|serve you)|for your (security|convenience|protection)
    (that|this) (was|is) (an invalid|not a valid) %|(we|i) did not (get|receive|hear|understand)( that| your %)?
    good (morning|afternoon|evening)|please continue to (hold|wait)|in order for`,
  stay: '(stay|remain|wait|hold|continue to hold) on the (line|phone)|hold the line|do nothing',
  hold: '(continue (to hold|holding|to wait)|hold|wait)',
  hangUpFirst: 'hang up (now |immediately )?(and|then|and then)',
  emergency: '(emergency|life threatening|ambulance|police|crisis)',
  afterEntry: '(then|afterwards?|(when|once|after) (you (are |have )?)?(done|finish%|complete%|ready|record%|enter%))',
  followedBy: '(followed by|ending with|(finish|end) with|and then|then)(?! (press|push|hit|dial))',

  enter: `(say or )?(enter|reenter|re enter|key in|type in|type|input|punch in|tap in|key)( or say)?( in)?(?! (for|to)( |$))`,
  weakEnter: '(dial|provide|say|speak|spell|tell (me|us)|give (me|us)|what is|(i|we) (will )?need|press(?= the first))',
  notBeforeEnter:
    '((?<!(need|have|you) )to|(?<!you (can|may|must) )(not|never)|you|the|pound|star|hash|will|account|card)',
  nameEnds: `(followed|then|and|using|now|again|on|to|for|if|when|that|which|you|as|at|with|in|from|so|after|found|located)
    (starting|beginning|including|separated|associated|printed|shown|listed|ending|one digit at|or (press|say|dial|stay|hold|just|wait))
    of the (person|party)`,
  namePadding: `(${DIGIT} (to|or) )?(?<!(last|first) )${DIGIT} digits?(?! of)|one or more
    (your|the|a|an|valid|full|complete|entire|numeric|partys|persons|please|current)`,
  pronouns: '(it|them|that number)',
  valueNouns: `(numbers?|codes?|pin|pass ?word|pass ?code|extension|id|identifier|date|amount|zip|post ?code|digits|letters)
    (mail ?box|key ?words|file ?name|ssn|cvv|cvc|reference|birth ?da(y|te)|year|reading)`,
  choiceNouns: '(options?|selection|choice|menu|response|keys?|test)',
  shortRequests: `(pass ?word|pass ?code|pin( number| code)?|(mail ?box|extension)( number)?|(access|zip|security) code)
    ((account|card|member|customer|policy|phone|conference|order) (number|id)|date of birth)`,
  secrets: `(pin|pass ?word|pass ?code|personal identification|(security|access|verification|secret|authori(s|z)ation) code)
    (card|cvv|cvc|social security|ssn|national insurance|date of birth|birth ?da(y|te)|one time)`,
  otherValues: '(new|payees?|recipients?|destination|beneficiarys?|another|different|other)',
  otherValuesAfter: `(that |which )?you (would like|want|wish) to (pay|send|transfer ~ to|call|reach|add|forward)
    (to|of) (the|your) (payee|recipient|beneficiary|person)|to (which|whom)|to (pay|send|transfer) ~ to`,
  values: {
    pin: '(pin|p i n|personal identification)( number| code)?',
    password: '(pass ?word|pass ?code)',
    'security code': '((card )?(security|verification) (code|number|value)|cvv|cvc)',
    'expiry date': '(expiry|expiration)( date)?',
    'date of birth': '(date of birth|birth ?date|birthday|dob)',
    postcode: '(zip( code)?|post ?code|postal code)',
    'social security number': '(social security( number)?|ssn)',
    'phone number': '(tele|cell ?|mobile )?phone( number|$)|(mobile|cell) number',
    'card number': 'card( number| no|$)',
    'account number': '(account|acct)( number| no| id|$)',
    'customer number': '(customer|member|membership|client)( number| id|$)',
    mailbox: '(voice ?)?mail ?box( number|$)',
    extension: 'extension( number|$)',
  },

  changes: `(pay|paying|payments?|auto ?pay|purchas%|buy%|order|reorder|book|booking|reserve|donat%|top up|recharge|withdraw%)
    (delet%|undelete|eras%|remov%|cancel%|clos(e|ing|ure)|terminat%|stop|suspend|freeze|block|lock|unlock|discard)
    (confirm%|correct|accept%|agree|approve|authori(s|z)e|consent|yes|sure|submit|proceed|send|save|decline|reject)
    (that|this|it) is right|sounds (good|right)|(de|re)?activat%|enable|disable|turn (on|off)|reset|(un)?subscribe|opt (in|out)
    (chang(e|es|ing)|updat(e|ing)|modify|(re)?schedule|set ?up|add|enrol(l)?%|register|sign up|apply|renew%|refills?|upgrade)
    (transfers?|transferring|(re)?record|forward|reply|replace%|dispute|refund|redeem|lost|stolen|call ?back|call (you|me) back)`,
  harmless: `(recent|last|past|previous|pending|upcoming|scheduled|latest) (% )?(payments?|purchases|transfers?|order|changes)
    (payment|order|booking|transfer|refund|refill) (history|status|information|address|locations?|due|dates?|details)
    (cancel|stop) and (go back|return)|(change|switch)( the| your)? (folders?|language)|(ways|how|where) to %
    (be transferred|transfer( you| your call)?) to (an?|the|our|customer)(?! (savings|checking|account|card))|be transferred
    (skip|jump|fast|go) forwards?|in order to|status of (your|an?) (% )?%|(track|check on|check) (your|an?) (% )?order`,
  informs: `${WISH} (hear|listen|learn|find out|track|review|check(?! (in|out)))
    (for|to get) (more |further |general )?(information|details|questions)|if you have (a )?questions?`,
  actions: `${WISH} %`,
  safeActions: `(hear|listen|learn|find|check(?! (in|out))|track|review|speak|talk|reach|contact|go|return|repeat|play|replay|look|get)
    (access|search|browse|locate|view|see|know|ask|(i|e)nquire|skip|jump|list|use the directory|exit|quit|try again|reenter|select|choose)`,

  main: '(main|top|home|first|start|opening) (menu|options)|start (over|again)|to the (beginning|start)',
  repeat: `repeat(?! (prescription|order|payment|customer)s?)|replay|(hear|listen|play) ~ (again|once more)`,
  back: `(previous|prior|last|preceding|earlier) (menu|options)|go(ing)? back(?! (to the previous message|% seconds))|step back|back up$
    (go|move) up|back (one|a) (level|menu|step)|to return$|(for|to) back$`,
  agent: `${STAFF}|(speak|talk)(ing)? (to|with)|live (person|help)|real person|human|reception|front desk|switchboard
    customer (service|care)|member of (our )?(staff|team)|(someone|somebody) will`,
  language: `(english|spanish|french|german|mandarin|cantonese|chinese|portuguese|italian|russian|arabic|vietnamese|korean)
    (japanese|hindi|polish|welsh|tagalog|languages?)`,
  exit: '(exit|quit|hang up|log (out|off)|(end|finish) (the|this|your) (call|test)|disconnect( from|$)|are (done|finished)$)',
  help: '(for|need|get) (more )?(help|assistance|instructions)(?! with)|^help$',

  rejects: `(log ?in|password|pin|passcode) (is )?(incorrect|failed)|(invalid|incorrect|unrecogni(s|z)ed)( ${VALUE}| ${INPUT})?
    wrong (${VALUE}|${INPUT})|(${VALUE}|${INPUT}|that) ~ (is|was) wrong
    not (an? )?(valid|correct|recogni(s|z)ed|accepted|option|available option)|in valid|unknown (${INPUT}|${VALUE})|no such
    not (one of|among) (the|our|your) (% )?(choices|options)|not (receive|received|get) a valid|exceeded ~ ~ (attempts|tries)
    ${CANNOT} (quite )?(understand|recogni(s|z)e|match|verify|validate|(get|catch) that)|not understood|access denied
    ${CANNOT} (find|locate) ~ (${VALUE}|record|match|order|booking|reservation)|does not (match|exist|meet)|no (% )?(% )?match(es)?
    ${VALUE} ~ (not (be )?(found|on file|verified))|${INPUT} ~ (not available|unavailable)|too (many|few) (digits|attempts|tries)`,
  missesInput: `(${CANNOT}|have not) (get|receive|hear|detect|catch|got|received|heard|detected) (an?|any|your) ${INPUT}
    (${CANNOT}|have not) (hear|heard|get|receive) (you|anything|from you)|no ${INPUT} ~ (received|detected|made|entered|heard)
    (did|have) not (make|made|enter|entered|press|pressed|select|selected) (a |an |any )?(${INPUT}|anything)|are you (still )?there
    ${INPUT} (was|has) not (been )?(received|detected)|^no (input|response|entry|selection)$|timed out|nothing was (entered|heard)`,
  transfers: `(while|as|will|let|am|are) ~ (connect(ing)?|transfer(ring)?|put(ting)?|direct(ing)?|rout(e|ing)) (you|your call)
    (transferring|connecting|putting) (you|your call)|(being|will (now )?be) (transferred|connected|routed|put through)|^transfer$|^(transferring|connecting)( now| to|$)
    (get|find) (you )?(someone|somebody|an? ${STAFF})|(high|higher than %|heavy) (call volumes?|volume of calls)
    (next|first) available|(hold|wait|line) for ~ ${STAFF}|will be answered
    (${STAFF}|lines|staff|team) (are|is) (currently |all |still )?(busy|assisting|helping|serving)|will be (right )?with you
    (in|joined) (the|a) queue|(first|next) in line|caller number|(estimated|expected|current) (hold|wait|waiting) time
    while (i|we) (try (that|the|their) extension|(try to )?(locate|reach|find|get) (the person|someone|an? ${STAFF}))`,
  records: `(leave|record|say|state|speak|start|begin) ~ ~ ${TONE}|${TONE} ~ (leave|record|say|state|speak|start|begin)
    (please|^|so|kindly|and|just) ?(leave|record) (me |us )?(a|your) (% )?(message|name|voicemail|details|greeting)
    do so ${TONE}|(begin|start) (speaking|recording)|(speak|record) now`,
  person: `(how|what) (can|may|could) (i|we) (help|assist|do for|direct)|(can|may) i help|who (am i|is) (speaking|calling)
    (hello|hi|hey|morning|afternoon|evening) ~ (this is|my name is) %$|(?<!(start|begin|finished|done|stop) )speaking$|you are (speaking (to|with)|through to)
    my name is % ~ (how|what|may|can|who)|^hello hello|is (anyone|anybody|someone) there`,
  closes: `good ?bye|bye|have a (good|great|nice|wonderful|lovely|pleasant) (day|evening|night|weekend|one|afternoon)|take care
    (call|try)( us| your call)? (back|again) (later|during|tomorrow|another)|(will now|now) (end|disconnect|be disconnected|hang up)
    (may|can) (now )?hang up( now)?$|thank(s| you) for (calling|your call)$
    (?<=% )(?<!(morning|afternoon|evening|hello|hi|welcome|and) )thank(s| you) for (calling|using|choosing|banking) ~ %$`,
  stalls: `(one|just a|wait a|a) (moment|second|minute) please|(one|just a|wait a|give me a) (moment|second|sec)|please (wait|hold|stand by)
    (hold|hang) on|bear with|(stay|remain) on the line|(wait|hold) while|let me (check|look|see)|^(processing|checking|looking up)`,
  falseCues: `if ~ ~ (invalid|incorrect|wrong|not correct|not valid|does not match)|to leave (a|your) message|(virtual|automated) assistant ~ ~ help
    (tell me|few words) ~ ~ help|wait for the (tone|beep)`,

  say: `(please |just |simply |you (can|may|could) (also |just |always )?)?say( (something|things) (like|such as)| for example| either| the words?| one of the following( options)?)?`,
  notBeforeSay: `(i|we|they|you|he|she|not|never|to|who|that|would|must|customers|callers|members|users|people|experts|reports|records|(press|enter|type|key in|dial) or)`,
  notPhrases: `(your|the|a|an|it|that(?! again)|this|them|what|why|how|who|which|when|where|so|in|to|for|or|and|as|any%|something|nothing|each|all|one of|hello)`,
  afterPhrase: `(now|at any (time|point)|any ?time|please|instead|and (i|we|then|you)|then|after the|when|followed by|you (can|may)|press|dial|stay on|which|what would)`,
  beforeLeadInPhrase:
    '(talk|speak|back|return|go|apply|pay|sign up|want|need|like|transfer)(?= (to|for) (?!(go|return|hear|speak|talk|pay|make|be)( |$)))',
  yesNoQuestions: `(^|(?<=(so|and|now|okay) ))(would you like|do you (want|need|wish|have)|are you (calling|an?)|did you (say|mean))
    is (that|this) (correct|right|okay)|is there anything else`,
  misheardOr: 'for',
  yesAndNo: 'yes no',
  openQuestions: `(how|what) (can|may) (i|we) (help|assist|do for)|what (are you calling (about|for)|would you like to do|do you need help with)`,
  invitations: `in (a few|just a few|your own) words|say (something|things) like|speak (naturally|in full sentences)
    (tell (me|us)|describe|state|say) (briefly )?((why|what) you are calling|the reason for your call|how (i|we) can help)`,
  machines: '(virtual|automated|automatic|digital|ai|voice) (assistant|agent|receptionist|system)|voice ?bot',
  introductions: `(this is|my name is|you are through to) %|(?<!(start|begin) )speaking|^hello hello|is (anyone|anybody|someone) there
    (hello|hi|hey) (i am|it is) %|% here$`,
  alarms: '(emergenc%|fire (brigade|department|service)|paramedics?|suicid%|gas leak)',
} satisfies LanguageFile;
