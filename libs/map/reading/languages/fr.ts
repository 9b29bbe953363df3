import type { LanguageFile } from '../language.js';

const STAFF =
  '(conseill(er|ere)|operat(eur|rice)|agent|standardiste|telephoniste|prepose|representant|correspondant)s?';
const INPUT = '(choix|saisie|selection|reponse|option|touche|entree)';
const VALUE = '(numero|code|compte|mot de passe|poste|identifiant|dossier)';
const TONE = '(apres|au|a) (le |la )?(bip|beep|signal|top|timbre|tonalite)';
const WISH = '(pour|si vous (souhaitez|voulez|desirez|preferez))';

export default {
  code: 'fr',
  hint: ' Menu téléphonique. Les touches sont 1, 2, 3, 4, 5, 6, 7, 8, 9, 0, étoile et dièse.',

  spellings: "s'il=si_il aujourd'hui=aujourdhui",
  numbers: `un=1 deux=2 trois=3 quatre=4 cinq=5 sept=7 huit=8 neuf=9 dix=10 onze=11 douze=12 treize=13 quatorze=14 quinze=15
    seize=16 vingt=20 vingts=20 trente=30 quarante=40 cinquante=50 soixante=60 septante=70 huitante=80 nonante=90 cent=100
    mille=1000`,
  homophones: 'etoile=* diese=#',
  mishearings: 'une=1 de=2 cette=7 set=7 oui=8 wit=8 sans=5 saint=5 toile=* dies=# diaz=#',
  ordinals: 'premier deuxieme troisieme quatrieme cinquieme sixieme septieme huitieme neuvieme dixieme',
  variables: `lundi mardi mercredi jeudi vendredi samedi dimanche aujourdhui demain hier janvier fevrier mars avril mai juin
    juillet aout septembre octobre novembre decembre bonjour bonsoir matin midi soir heure heures secondes centimes`,
  keyFillers: 'sur le la l touche numero chiffre poste maintenant',
  or: 'ou',
  and: 'et',
  possessives: 'votre vos',
  stopWords: `le la les l un une de d du des au aux a en sur avec par pour si vous votre vos souhaitez voulez desirez ce cet
    cette et ou est concernant ecouter entendre parler obtenir informations tout toute`,
  synonyms: 'conseiller=agent operateur=agent operatrice=agent effacer=supprimer revenir=retourner reecouter=repeter',
  plurals: 's x',
  suffixes: 'e er ez ir ee ement ation',

  press: '(en )?(appu(yez|yer|ye|yant|ie|iez|yes|is|i)|tapez|taper|pressez)',
  dial: '(composez|composer|en composant)',
  weakVerbs: '(faites|faire|tape|compose|choisissez|selectionnez|puyez|puyer|pied|pieds)',
  notAfterVerb: '(votre|vos|les|sur les|sur une touche)',
  star: '(etoiles?|asterisque)',
  // "Dièse" is often written as "10", which is no key.
  pound: '(dieses?|dieze|carre|(?<=sur )(10|dix))',
  units:
    '(chiffres?|lettres?|fois|h|heures?|jours?|euros?|ou plusieurs|des|(nouveaux? )?messages?|numero|instant|conseiller)',
  quantities: '(de|a|entre|est|avez|vers|dans)',
  trailers: '(maintenant|si il vous plait|a tout moment|en tout temps|(de|sur|du) (votre )?(clavier|telephone))',
  courtesies: '(veuillez|merci d(e)?|vous pouvez)',
  leads: '(pour|si(?! il vous plait)|sinon|afin d(e)?|en cas d(e)?)',
  asides: `merci (de votre appel|d avoir|pour)|(?<!de )bienvenue( (a|au|chez))?|bonjour|desole(e|s)?|(cet|votre) appel (peut|est|sera|pourra)
    pour des raisons de|${INPUT} (invalide|incorrecte?)`,
  stay: '(restez|rester|demeurez|demeurer|patientez|patienter) en ligne|ne quittez pas',
  hold: '(continuez a patienter|patientez|patienter)',
  hangUpFirst: 'raccroche(z|r) et',
  emergency: '(urgence|samu|pompiers)',
  afterEntry: '(puis|ensuite|pour (terminer|finir)|(lorsque|quand|une fois) ~ termine|a la fin)',
  followedBy: '(suivie?s? (de|du|par)|(termine%|validez|en terminant) (par|avec))',

  enter: '(entrez|entrer|saisissez|saisir|ressaisissez|recomposez|introduisez|renseignez)',
  weakEnter: '(composez|composer|tapez|taper|indiquez|indiquer|dites|donnez)',
  notBeforeEnter: '(pour|afin d|afin de|vous|avez|allez|souhaitez|voulez)',
  nameEnds: `(suivie?s?|puis|et|pour|que|qui|en|sur|dans|avec|a|maintenant|de nouveau|figurant|termine%|separe%|si il vous plait)
    de la personne|ou (appuyez|tapez|faites|patientez)`,
  namePadding: 'un ou plusieurs',
  pronouns: '(le|la)(?= maintenant|$)',
  valueNouns: '(numero|code|mot de passe|nip|identifiant|poste|date|montant|chiffres|lettres|boite vocale|mots cles)',
  choiceNouns: '(choix|touche)',
  shortRequests: '(mot de passe|boite vocale|code (secret|confidentiel|d acces)|numero de compte)',
  secrets:
    '(mot de passe|nip|code (secret|confidentiel|personnel|d acces|de securite)|carte|cryptogramme|securite sociale|naissance)',
  otherValues: '(nouveau|nouvel|nouvelle|beneficiaire|destinataire|autre)',
  values: {
    pin: '(code (secret|confidentiel|personnel|pin)|(numero|code) d identification personnel)',
    password: 'mot de passe',
    'security code': '(cryptogramme|code de securite)',
    'expiry date': 'date d (expiration|echeance)',
    'date of birth': 'date de naissance',
    postcode: 'code postal',
    'social security number': 'numero (de securite|d assurance) sociale',
    'phone number': 'numero de (votre )?(telephone|portable|mobile)',
    'card number': '(numero de (votre |la )?|^)carte',
    'account number': '(numero d(e|u) (votre )?|^)compte',
    'customer number': '(numero (de |d )?|identifiant )(client|adherent|abonne)',
    mailbox: '(numero de (la )?|^)boite vocale',
    extension: '(numero d(e|u) |^)poste',
  },

  changes: `(payer|paiements?|regler|reglement|acheter|commander|reserver|recharger|effacer|supprimer|annul%|resili%|cloturer|bloquer|opposition)
    (confirmer|valider|exact|correcte?|accepter|oui|envoyer|sauvegarder|conserver|(des)?activer|changer|modifier|reinitialiser)
    (virements?|transferer|(re)?enregistrer|souscrire|ajouter|renouveler|perte)`,
  harmless: `(derniers|dernieres|historique des) (paiements|virements)|annuler et (revenir|retourner)|changer de (dossier|repertoire|langue)`,
  informs: `${WISH} (ecouter|entendre|consulter|connaitre|savoir|suivre|(obtenir |avoir )?(des |plus d |toute )?informations?)`,
  actions: `${WISH} (vous |le |la |l )?(?!(votre|notre|autre|dernier|premier) )%(er|ir|re)`,
  safeActions:
    '((re)?ecouter|(re)?entendre|consulter|connaitre|parler|joindre|contacter|revenir|retourner|repeter|obtenir|acceder|quitter|passer au)',

  main: '(menu|sommaire) (principal|general|d accueil)|au sommaire|a l accueil',
  repeat: '(repeter|reecouter|reentendre|re (ecouter|entendre))|(ecouter|entendre) ~ (de|a) nouveau',
  back: 'menu precedent|(revenir|retourner) en arriere|retour$',
  agent: `${STAFF}|parler (a|avec)|service (a la )?client%|le standard`,
  language: '(francais|anglais|espagnol|allemand|langue)',
  exit: '(quitter|raccrocher|sortir)',
  help: 'l aide(?! de)',

  rejects: `(invalides?|incorrecte?s?|erronee?s?)|(pas|non) (une? )?(% )?(% )?(% )?(valide|reconnue?|correcte?)|pas compris|acces refuse
    ${VALUE} ~ (inconnu|introuvable|n existe pas)|ne correspond(ent)? pas|pas (pu )?(trouve|trouver) ~ ${VALUE}|echec a l ouverture`,
  missesInput: `pas (recu|entendu|detecte|fait) (votre|de) ${INPUT}|aucune? ${INPUT}|rien (entendu|saisi|recu)|etes vous (toujours )?la`,
  transfers: `(mettons|mets|mettre|mis|mise) en (relation|communication)|(transferons|transfere|achemine|acheminons|transferer) votre appel
    (etre|est|sera) transfere|vous (transferons|transfere)|${STAFF} ~ (repondre|prendre votre appel|occupes|disponible)
    temps d attente|file d attente|etablir la (connexion|communication)|^transfert$`,
  records: `(laisse(z|r)|enregistre(z|r)|dites|dire|parle(z|r)) ~ ~ ${TONE}|${TONE} ~ (laisse(z|r)|enregistre(z|r)|dites|dire|parle(z|r))
    (laissez|veuillez laisser|merci de laisser) (nous |moi )?(un|votre) message`,
  person: '(comment|en quoi|que) puis je|a l appareil|je vous ecoute|^allo$',
  closes:
    'au revoir|bonne (journee|soiree)|a bientot|(rappeler|rappelez|reessayer|renouveler) ~ (ulterieurement|plus tard)',
  stalls: 'un (instant|moment)|(veuillez|merci de) (patienter|attendre)|patientez|ne quittez pas',
  falseCues: 'si ~ ~ (incorrecte?|invalide)',

  say: '(dites|(veuillez|vous pouvez) dire)( par exemple| simplement| le mot)?',
  notBeforeSay: '(vous|(tapez|appuyez|composez|saisissez) ou)',
  notPhrases: '(votre|vos|le|la|les|l|un|une|moi|nous|ce|en|ou)',
  afterPhrase: '(maintenant|a tout moment|tapez|appuyez|composez)',
  yesNoQuestions: '^(souhaitez|voulez|desirez) vous|est ce (correct|exact|bien cela)',
  yesAndNo: 'oui non',
  openQuestions: '(comment|en quoi|que) puis je',
  invitations:
    'en quelques mots|(indiquez|dites|decrivez|enoncez) (moi |nous )?(le motif|la raison|l objet) de votre appel',
  machines: '(assistante?|agent|conseill%) (virtuel%|vocal%|automatique)',
  introductions: '(a l appareil|je m appelle|je vous ecoute)',
  alarms: '(urgences?|pompiers|samu|secours)',
} satisfies LanguageFile;
