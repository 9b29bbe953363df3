export interface ExpectedOption {
  key: string;
  /** One or two words that the option's label must hold; empty where the prompt stops before its label. */
  label: string;
}

const VOLUMES = '4=conference volume, 6=conference volume, 7=your volume, 9=your volume';
const ADMIN = `1=mute, 2=lock, 3=eject, ${VOLUMES}`;

/**
 * The options of each English Asterisk core sound whose script holds "press". Model-labelled from the scripts,
 * without running the reader. A key that only ends an entry or a recording is no option, nor is a "press" with no key.
 */
const OPTIONS: Record<string, string> = {
  'basic-pbx-ivr-main': '1=sales, 2=advocate, 3=accounting, 4=directory, 0=operator',
  'conf-adminmenu': `${ADMIN}, 8=exit`,
  'conf-adminmenu-162': `${ADMIN}, 5=extend, 8=exit`,
  'conf-adminmenu-18': `${ADMIN}, 5=extend, 8=options`,
  'conf-adminmenu-menu8': '1=list, 2=kick, 3=mute, 4=record, 8=exit',
  'conf-usermenu': `1=mute, ${VOLUMES}, 8=exit`,
  'conf-usermenu-162': `1=mute, ${VOLUMES}, 5=extend, 8=exit`,
  'demo-echotest': '#=end',
  'demo-enterkeywords': '',
  'demo-instruct': '2=technical, 500=test, 600=echo, 1234=ring, 8500=check, #=disconnect',
  'dictate/both_help': '*=pause, #=dictation',
  'dictate/forhelp': '0=help',
  'dictate/play_help': '1=record, 2=fast, 7=backwards, 8=forwards',
  'dictate/record_help': '1=playback, 8=truncate',
  'dir-instr': '1=person, *=otherwise',
  'dir-multi1': '',
  'dir-multi9': '9=entries',
  'followme/options': '1=accept, 2=reject',
  'if-correct-press': '',
  'vm-advopts': '3=advanced',
  'vm-calldiffnum': '2=different',
  'vm-delete': '7=delete',
  'vm-forward': '1=extension, 2=directory',
  'vm-forward-multiple': '1=send, 2=recipient',
  'vm-forwardoptions': '1=prepend, 2=forward',
  'vm-helpexit': '*=help, #=exit',
  'vm-instructions': '1=messages, #=quit',
  'vm-intro': '',
  'vm-leavemsg': '5=leave',
  'vm-msginstruct': '6=next, 5=repeat, 4=previous, 0=delete, #=quit',
  'vm-next': '6=next',
  'vm-onefor': '1=',
  'vm-onefor-full': '1=listen',
  'vm-options': '1=unavailable, 2=busy, 3=name, 4=temporary, 5=password, *=main',
  'vm-opts': '2=folders, 3=advanced, 0=mailbox',
  'vm-opts-full': '2=folders, 3=record, 0=greetings',
  'vm-press': '',
  'vm-prev': '4=previous',
  'vm-reachoper': '0=operator',
  'vm-rec-busy': '',
  'vm-rec-name': '',
  'vm-rec-temp': '',
  'vm-rec-unv': '',
  'vm-record-prepend': '',
  'vm-repeat': '5=repeat',
  'vm-review': '1=accept, 2=listen, 3=message',
  'vm-review-nonurgent': '4=remove',
  'vm-review-urgent': '4=mark',
  'vm-saveoper': '1=accept, timeout=otherwise',
  'vm-star-cancel': '*=cancel',
  'vm-starmain': '*=main',
  'vm-tempgreeting': '1=record',
  'vm-tempgreeting2': '1=record, 2=erase',
  'vm-then-pound': '',
  'vm-tocallback': '2=call',
  'vm-tocallnum': '1=call',
  'vm-tocancelmsg': '*=cancel',
  'vm-toenternumber': '1=number',
  'vm-toforward': '8=forward',
  'vm-tohearenv': '3=envelope',
  'vm-tomakecall': '4=outgoing',
  'vm-toreply': '1=reply',
  'vm-torerecord': '3=message',
  'vm-undelete': '7=undelete',
};

/** The script is checked against the labels, so that another release of the sounds cannot be scored wrongly unnoticed. */
export function expectedOptions(promptId: string, script: string): ExpectedOption[] {
  const listed = Object.hasOwn(OPTIONS, promptId) ? OPTIONS[promptId] : undefined;
  if (listed === undefined) throw new Error(`No options are labelled for "${promptId}". Add them to this file.`);
  return (listed ? listed.split(', ') : []).map((pair) => {
    const [key = '', label = ''] = pair.split('=');
    if (!script.toLowerCase().includes(label)) {
      throw new Error(`The script of "${promptId}" lacks "${label}". The sounds may have changed: label it again.`);
    }
    return { key, label };
  });
}
