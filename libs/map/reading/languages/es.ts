import type { LanguageFile } from '../language.js';

const STAFF = '(agente|operador(a)?|asesor(a)?|representante|ejecutiv(o|a)|recepcionista|especialista)(s|es)?';
const INPUT = '(opcion|seleccion|respuesta|entrada|tecla|marcacion|digito)';
const VALUE = '(numero|clave|contrasena|codigo|cuenta|extension|nip|pin|tarjeta|datos?)';
const TONE =
  '(despues de(l| la)|al|tras (el|la)|al (oir|escuchar) (el|la)|cuando (oiga|escuche|suene) (el|la)) (tono|senal|pitido|bip)';
const WISH = '(para|si (usted )?(desea|quiere|necesita|prefiere))';

export default {
  code: 'es',
  hint: ' Menú telefónico. Las teclas son 1, 2, 3, 4, 5, 6, 7, 8, 9, 0, asterisco y numeral.',

  numbers: `cero=0 uno=1 dos=2 tres=3 cuatro=4 cinco=5 seis=6 siete=7 ocho=8 nueve=9 diez=10 once=11 doce=12 trece=13
    catorce=14 quince=15 dieciseis=16 diecisiete=17 dieciocho=18 diecinueve=19 veinte=20 veinti=20 veintiun=21 treinta=30
    cuarenta=40 cincuenta=50 sesenta=60 setenta=70 ochenta=80 noventa=90 cien=100 ciento=100 cientos=100 quinientos=500
    setecientos=700 novecientos=900 mil=1000 millon=1000000 millones=1000000`,
  multiples: 'doble=2',
  homophones: 'asterisco=* almohadilla=# numeral=#',
  mishearings: 'una=1 sero=0 tos=2 quatro=4 sinco=5 nuevo=9',
  ordinals: 'primero segundo tercero cuarto quinto sexto septimo octavo noveno decimo',
  variables: `lunes martes miercoles jueves viernes sabado domingo hoy ayer manana enero febrero marzo abril mayo junio
    julio agosto septiembre octubre noviembre diciembre buenos buenas dias tarde tardes noche noches peso pesos dolar
    dolares centavos centimos minuto minutos hora horas segundos`,
  keyFillers: 'el la tecla numero opcion digito de extension ahora usted por favor en es y no',
  or: 'o u',
  and: 'y',
  possessives: 'su sus tu',
  stopWords: `el la los las un una de del al a en con por para si su sus tu usted desea quiere necesita que y o u este esta
    es favor sobre escuchar oir hablar obtener informacion`,
  synonyms: 'operador=agente operadora=agente asesor=agente representante=agente eliminar=borrar regresar=volver',
  plurals: 's es',
  suffixes: 'ar er ir o a e acion',

  press:
    '(presione o diga|diga o presione|(o)?prima|oprime|presion(e|a|ar|ando)|pression(e|a)|puls(e|a|ar|ando)|oprimiendo)',
  dial: '(marque|marcando|digite)',
  weakVerbs: '(%mar(qu|k|ch|t)e?(n|s)?|marca|marcar|marco|%pr(e|i)(s|c)ion%|seleccione|elija|teclee|apriete)',
  runTogether: '(marqu%|o?pr(e|i)(s|c)ion%|oprim%)',
  notBeforeVerb: '(?<!si )no(?= (marque|presione|oprima|pulse))|(la|su|una)(?= prima)',
  notAfterVerb: '(su|sus|las|los|de seguro)',
  star: '(asterisco|estrella)',
  pound:
    '(almohadilla|numeral|gato|cuadradillo|(tecla|signo|simbolo) (de )?(numeros?|libra)(?! (uno|dos|tres|cuatro|cinco|seis|siete|ocho|nueve|cero|0|1|2|3|4|5|6|7|8|9)))',
  units: '(digitos?|letras?|o mas|veces|horas?|minutos?|segundos?|dias?|pesos|euros|dolares|mensajes?|de l(a|o)s)',
  quantities: '(de|las|desde|hasta|entre|es|son|tiene|hay)',
  trailers: '(ahora|ya|por favor|en cualquier momento|en su (telefono|teclado))',
  courtesies: '(por favor|favor de|(usted )?puede)',
  leads: '(para|si|de lo contrario|en caso (contrario|de))',
  asides: `gracias( por %)?|(?<!de )bienvenid(o|a)s?( al?)?|lo (siento|sentimos)|(esta|su) llamada (puede|podra|sera)|para (fines|efectos) de calidad
    buen(o|a)s (dias|tardes|noches)|${INPUT} (invalida|incorrecta|no valida)`,
  stay: '(permanezca|r?espere|mantengase|quedese|siga|continue) en (la )?linea|mantengase a la espera|no cuelgue',
  hold: 'espere',
  hangUpFirst: 'cuelgue y',
  emergency: '(emergencia|urgencia)',
  afterEntry: '(luego|despues|a continuacion|(al|para) (terminar|finalizar)|cuando (termine|haya terminado))',
  followedBy: 'seguid(o|a)s? (por|de|del)',

  enter:
    '(ingrese|ingresa|introdu(z|s)ca|introduce|teclee|digite|reingrese|vuelva a (ingresar|introducir)|favor de ingresar)',
  weakEnter: '(marque|marca|indique|diga|proporcione|escriba|(presione|oprima)(?= (su|las|los) ))',
  notBeforeEnter: '(para|que|no)',
  nameEnds: `(seguid(o|a)s?|y|luego|despues|para|que|en|con|usando|utilizando|empezando|comenzando|ahora|de nuevo|nuevamente|por favor)
    (separad(o|a)s|de la persona|o (marque|presione|oprima|pulse|espere))`,
  namePadding: 'de % digitos',
  pronouns: '(lo|la)(?= ahora|$)',
  valueNouns:
    '(numero|codigo|clave|contrasena|nip|extension|fecha|monto|importe|digitos|letras|buzon|dni|documento|nombre numerico)',
  choiceNouns: '(opcion|opciones|seleccion|tecla)',
  shortRequests: '(contrasena|clave|buzon|numero de (cuenta|buzon))',
  secrets:
    '(contrasena|clave|nip|tarjeta|identificacion personal|codigo de (seguridad|acceso)|seguro social|nacimiento|dni)',
  otherValues: '(nuev(o|a)|destino|beneficiario|otr(o|a))',
  otherValuesAfter: '(a la|al) que (desea|quiere)',
  values: {
    pin: '(nip|numero de identificacion personal|numero secreto)',
    password: '(contrasena|clave(?! (lada|de area))( de acceso)?)',
    'security code': 'codigo de (seguridad|verificacion)',
    'expiry date': 'fecha de (vencimiento|caducidad)',
    'date of birth': 'fecha de nacimiento',
    postcode: 'codigo postal',
    'social security number': '(numero de )?segur(o|idad) social',
    'phone number': '(numero (de |de su )?(telefono|celular|movil)|numero telefonico|^telefono)',
    'card number': '(numero de (su |la )?|^)tarjeta',
    'account number': '(numero de (su |la )?|^)cuenta',
    'customer number': 'numero de (cliente|socio|afiliado)',
    mailbox: '(numero de(l)? |^)buzon',
  },

  changes: `(pagar|pagos?|comprar|pedir|reservar|donar|recarg%|retirar|borrar%|eliminar%|cancel%|anular%|cerrar|bloquear|baja|suspender)
    (confirm%|correct(o|a)s?|acept%|autoriz%|enviar%|mandar|guardar%|(des)?activar%|cambi(ar|o)|modificar|actualizar|restablecer)
    (transferir|transferencias?|grabar|contratar|solicitar|agregar|anadir|renovar|robo|extravio)|^(para )?si$`,
  harmless: `(ultimos|ultimas) (pagos|transferencias)|(pagos|transferencias) recientes|(historial|estado|formas|fecha) de (su )?(pagos?|pedido)
    cancelar y (volver|regresar)|cambiar (de |el )?(carpetas?|idioma)`,
  informs: `${WISH} (escuchar|oir|consultar|conocer|saber|(obtener |recibir )?(mas )?informacion)`,
  actions: `${WISH} %(ar|er|ir)(lo|la|se)?`,
  safeActions:
    '(escuchar%|oir%|consultar|conocer|saber|hablar|comunicarse|volver|regresar|repetir|obtener|buscar|revisar|acceder|salir|cualquier)',

  main: '(menu|opciones) (principal|principales|inicial)|al inicio',
  repeat: 'repetir%|(escuchar|oir)% ~ (de nuevo|nuevamente|otra vez)|volver a (escuchar|oir)%',
  back: 'menu (anterior|previo)|(volver|regresar)( atras)?$|retroceder$',
  agent: `${STAFF}|hablar con|(atencion|servicio) al? clientes?`,
  language: '(espanol|ingles|castellano|frances|aleman|catalan|idioma)',
  exit: '(salir|colgar|(terminar|finalizar) (la|esta) llamada)',
  help: 'ayuda(?! con)',

  rejects: `(invalid|incorrect|errone)(o|a)s?|no (es |son )?(una? )?(% )?(valid|correct)(o|a)s?|${VALUE} ~ no (existe|coincide)|no coinciden
    no (le |lo )?(he |hemos )?(entend%|entiendo|comprend%|reconoc%)|no ~ (encontr%|localiz%) ~ ${VALUE}|${INPUT} no (esta )?disponible`,
  missesInput: `no ~ (recib%|detect%|escuch%|marcado|seleccionado) (su |ninguna? |una? )${INPUT}|no (le|lo) (he |hemos )?(oido|escuch%)|sigue ahi`,
  transfers: `(le|lo|la|te) (estamos |vamos a |voy a )?(comunic(o|amos|ando|aremos|ar)|transf(iero|erimos|iriendo|erir)|pas(o|amos) con)
    (comunicarl|transferirl|conectarl)(e|o|a)|(sera|siendo) (transferid|atendid)(o|a)|(transfiriendo|transferimos|conecto) su llamada
    ${STAFF} (estan|se encuentran) ocupad%|${STAFF} ~ (atendera|disponible)|tiempo (estimado )?de espera|^transferencia$`,
  records: `(deje|deja|grabe|diga|indique|hable) ~ ~ ${TONE}|${TONE} ~ (deje|deja|grabe|diga|indique|hable)|(deje|grabe) (su|un) mensaje`,
  person:
    '(en que|como) (le |lo |la |te )?(puedo|podemos) (ayudar|servir)%|le atiende %|con quien (hablo|tengo el gusto)|^(diga|digame)$',
  closes:
    'adios|hasta (luego|pronto)|que (tenga|pase) (un )?(buen|excelente|feliz)|(llame|llamar|intente%) ~ mas tarde',
  stalls: 'un (momento|instante)|por favor espere|espere (por favor|mientras|en (la )?linea)|no cuelgue',
  falseCues: 'si ~ ~ (incorrect|invalid)(o|a)',

  say: '(por favor )?(diga|puede decir)( algo como| cosas como| por ejemplo| la palabra)?',
  notBeforeSay: '(que|(marque|oprima|presione|ingrese|pulse) o)',
  notPhrases: '(su|sus|el|la|los|las|un|una|que|en|lo|por|o)',
  afterPhrase: '(ahora|en cualquier momento|por favor|marque|oprima|presione|pulse)',
  yesNoQuestions: '^(desea|quiere|le gustaria|es correcto|necesita algo mas)',
  yesAndNo: 'si no',
  openQuestions: '(en que|como) (le |lo |la |te )?(puedo|podemos) (ayudar%|servir%)',
  invitations:
    'en (pocas|unas pocas|sus propias) palabras|(diga%|indique%|describa) (brevemente )?el motivo de su llamada',
  machines: '(asistente|agente) (virtual|digital|automatico)',
  introductions: '(le atiende|le habla|me llamo|mi nombre es)',
  alarms: '(emergencias?|urgencias?|bomberos|policia|ambulancia)',
} satisfies LanguageFile;
