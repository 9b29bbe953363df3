import type { LanguageFile } from '../language.js';

const STAFF = '(%mitarbeiter|%berater|ansprechpartner|zentrale|vermittlung|kundenbetreuer)(in|n)?';
const INPUT = '(eingabe|auswahl|antwort|taste|option)';
const TONE = 'nach dem (%ton|signal|piep%)';
const ADVERBS = '( (bitte|jetzt|nun|einfach|zunachst|erneut|noch einmal))?( (bitte|jetzt|nun))?';

export default {
  code: 'de',
  hint: ' Telefonmenü. Die Tasten sind 1, 2, 3, 4, 5, 6, 7, 8, 9, 0, Stern und Raute.',

  spellings: 'fuer=fur druecken=drucken waehlen=wahlen fuenf=funf zurueck=zuruck',
  numbers: `null=0 eins=1 ein=1 zwei=2 zwo=2 drei=3 vier=4 funf=5 sechs=6 sieben=7 acht=8 neun=9 zehn=10 elf=11 zwolf=12
    dreizehn=13 vierzehn=14 funfzehn=15 sechzehn=16 siebzehn=17 achtzehn=18 neunzehn=19 zwanzig=20 dreissig=30 vierzig=40
    funfzig=50 sechzig=60 siebzig=70 achtzig=80 neunzig=90 hundert=100 tausend=1000 millionen=1000000`,
  multiples: 'doppel=2 zweimal=2 dreimal=3',
  homophones: 'stern=* raute=#',
  mishearings: 'ein=1 wir=4 neuen=9',
  ordinals: 'ersten zweiten dritten vierten funften sechsten siebten achten neunten zehnten',
  variables: `montag dienstag mittwoch donnerstag freitag samstag sonntag heute gestern januar februar marz juni juli oktober
    dezember morgen tag abend uhr stunde stunden minuten sekunden franken`,
  keyFillers: 'sie bitte jetzt nun einfach die taste ziffer nummer auf durchwahl',
  or: 'oder',
  and: 'und',
  possessives: 'ihre ihren ihr deine',
  stopWords: `der die das den dem des ein eine einen einem einer fur um zu zum zur wenn falls sie ihr ihre ihren ihrem ihrer
    mochten wollen wunschen haben mit von uber bei und oder bitte horen sprechen informationen fragen`,
  synonyms: 'mitarbeiter=agent berater=agent kundenberater=agent',
  plurals: 'n en e s',
  suffixes: 'ung',

  press: '(drucken sie|drucke|druckt|betatigen sie)',
  dial: 'wahlen sie',
  weakVerbs: '(drucken|wahle|tippen sie|mit der)',
  verbsAfter: '(drucken|wahlen|betatigen)(?! sie)',
  notAfterVerb: '(eine|keine|nichts)',
  star: '(stern|sternchen)( ?taste)?',
  pound: '(rauten?|doppelkreuz)( ?taste)?',
  units: '(%stellige%|ziffern|uhr|stunden?|minuten?|sekunden?|tagen?|euro|(neue )?nachricht%|der folgenden)',
  quantities: '(von|bis|ab|um|ist|sind|haben|zwischen)',
  trailers: '(taste|bitte|jetzt|eingeben|auf ihre(m|r) %)',
  courtesies: '(bitte|dann bitte)',
  leads:
    '(fur|um|wenn|falls|zum|zur|bei|andernfalls|ansonsten|sonst|mochten sie|wollen sie|haben sie|sind sie|geht es um)',
  asides: `(vielen |herzlichen )?dank(e)?( fur ihren %)?|(herzlich )?willkommen( (bei|beim|zum|zur))?|guten (tag|morgen|abend)
    entschuldigung|dieses gesprach|ungultige ${INPUT}`,
  stay: `bleiben sie${ADVERBS} (in der leitung|am apparat|dran)`,
  hold: 'warten sie',
  hangUpFirst: 'auf und',
  emergency: '(notfall%|notruf|lebensbedrohlich%)',
  afterEntry: '(anschliessend|danach|dann|abschliessend|zum (abschluss|schluss))',
  followedBy: '(gefolgt von( der)?|(bestatigen|beenden|schliessen) ~ mit( der)?)',

  enter: `(geben|tippen) sie${ADVERBS}`,
  weakEnter: `(nennen|sagen|wahlen) sie( (uns|mir))?${ADVERBS}`,
  nameEnds: '(ein|an|und|gefolgt|uber|mit|jetzt|erneut|noch einmal)',
  namePadding: '(ihre|ihren|ihr|die|den|das|%stellige%)',
  pronouns: '(diese|sie)(?= (jetzt|bitte|nun|ein))',
  valueNouns: '(%nummer|%passwort|kennwort|geheimzahl|postleitzahl|%datum|durchwahl|%betrag|%code|zahlerstand|ziffern)',
  choiceNouns: '(auswahl|taste)',
  shortRequests:
    '(passwort|kennwort|geheimzahl|(konto|kunden)nummer)|(%nummer|pin|passwort|postleitzahl|%datum)(?= eingeben$)',
  secrets: '(%passwort|kennwort|geheim%|%kartennummer|geburtsdatum|prufziffer|%versicherungsnummer)',
  otherValues: '(neue|neuen|neues|empfanger%|andere%)',
  values: {
    pin: '(geheimzahl|geheimnummer)',
    password: '(passwort|kennwort)',
    'security code': '(prufziffer|prufnummer|sicherheitscode)',
    'expiry date': 'ablaufdatum',
    'date of birth': 'geburtsdatum',
    postcode: 'postleitzahl',
    'social security number': 'sozialversicherungsnummer',
    'phone number': '(telefon|ruf|handy|mobilfunk)nummer',
    'card number': '%kartennummer',
    'account number': 'kontonummer',
    'customer number': '(kunden|mitglieds)nummer',
    mailbox: 'mailboxnummer',
    extension: '(durchwahl|nebenstelle)',
  },

  changes: `(%zahl(en|ung)|kaufen|%bestell(en|ung)|%buch(en|ung)|aufladen|%losch%|storn%|kundig%|%sperr%|schliessen|%uberweis%)
    (bestatig%|richtig|korrekt|ja|einverstanden|%senden|speichern|%aktivier%|andern|anderung%|zuruck(zu)?setzen|beantragen)
    (auf(zu)?(nehmen|zeichnen)|an(zu)?melden|ab(zu)?melden|verlangern|verlust)`,
  harmless: 'letzten (zahlungen|buchungen|uberweisungen)|(status|stand) ihrer %|sprache (zu )?andern',
  informs: '(fur|wenn sie) (weitere |allgemeine )?(informationen|fragen)',
  actions: '(um|wenn sie|mochten sie) ~ ~ (zu %en|%zu%en|%en (mochten|wollen))',
  safeActions: '(um|wenn sie|mochten sie) ~ ~ (%horen|erfahren|%fragen|sprechen|erhalten|wissen|prufen|gelangen)',

  main: '(hauptmenu|startmenu|hauptauswahl)',
  repeat: '(wiederhol%|(noch einmal|erneut|nochmals?) ~ %horen)',
  back: '(vorherigen?|vorigen?|letzten) menu|zuruck(zukehren|zugehen)?$',
  agent: `${STAFF}|kundenservice|kundendienst`,
  language: '(deutsch|englisch|franzosisch|spanisch|turkisch|sprache)',
  exit: '(beenden|auflegen|verlassen)',
  help: 'hilfe(?! (bei|zu|mit))',

  rejects: `(ungultig%|falsch|falsche%|fehlerhaft%)|nicht (gultig|korrekt|richtig|verstanden|erkannt|gefunden|finden|zuordnen)
    ${INPUT} ~ nicht (moglich|verfugbar)`,
  missesInput: `keine ${INPUT}|nichts (gehort|eingegeben|ausgewahlt)|sind sie noch da`,
  transfers: `(verbinden?|leiten?|stellen?) sie (% )?(% )?(mit|weiter|durch)|(wir verbinden|ich verbinde)|werden ~ ~ (verbunden|weitergeleitet)
    nachsten? freien?|(mitarbeiter|leitungen|platze) ~ (im gesprach|belegt|besetzt)|warteschlange|wartezeit`,
  records: `(hinterlassen|sprechen|nennen) sie ~ ~ ${TONE}|${TONE} ~ ~ (hinterlassen|sprechen)|hinterlassen sie ~ nachricht`,
  person: 'was kann ich fur sie tun|wie (kann|darf) ich (ihnen )?(helfen|behilflich)|sie sprechen mit|mein name ist',
  closes: 'auf wieder(horen|sehen)|tschuss|schonen (tag|abend)|(rufen|versuchen) sie ~ spater',
  stalls: 'einen (kleinen )?(moment|augenblick)|bitte warten|warten sie|etwas geduld',
  falseCues: '(wenn|falls) ~ ~ (falsch|ungultig|nicht (richtig|korrekt))',

  say: '(bitte )?sagen sie( bitte)?( einfach| jetzt| zum beispiel)?',
  notPhrases: '(ihr|ihre|ihren|mir|uns|den|die|das|der|was|es|oder)',
  afterPhrase: '(jetzt|jederzeit|bitte|drucken|wahlen)',
  yesNoQuestions: '^(mochten|wollen|wunschen) sie|ist das (richtig|korrekt)',
  yesAndNo: 'ja nein',
  openQuestions: 'was kann ich fur sie tun|wie (kann|darf) ich (ihnen )?(helfen|behilflich)|worum geht es',
  invitations:
    'in (wenigen|eigenen|kurzen) worten|(nennen|beschreiben|schildern) sie ~ (ihr anliegen|den grund ihres anrufs)',
  machines: '(virtuelle|digitale|automatische)% assistent%|sprachassistent%|sprachcomputer',
  introductions: '(sie sprechen mit|mein name ist|am apparat)',
  alarms: '(notfall%|notruf|notarzt|feuerwehr|polizei)',
} satisfies LanguageFile;
