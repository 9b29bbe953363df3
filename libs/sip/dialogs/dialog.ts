import { parseAddress, tagOf } from '../messages/fields.js';
import { SipHeaders } from '../messages/headers.js';
import { type Content, sequenceOf, type SipMessage, type SipRequest, type SipResponse } from '../messages/message.js';
import { type SipUri, tryParseUri, withoutHeaders } from '../messages/uri.js';

function contactOf(message: SipMessage): string | undefined {
  const { uri } = parseAddress(message.headers.list('Contact')[0] ?? '');
  return tryParseUri(uri) && /^[!-~]+$/.test(uri) ? withoutHeaders(uri) : undefined;
}

function dialogId(callId: string | undefined, local: string | undefined, remote: string | undefined): string {
  return `${callId} ${tagOf(local)} ${tagOf(remote)}`;
}

/** The dialog that a received request belongs to. */
export function dialogIdOf({ headers }: SipRequest): string {
  return dialogId(headers.get('Call-ID'), headers.get('To'), headers.get('From'));
}

interface DialogState {
  callId: string;
  /** From and To of our requests, with their tags. */
  local: string;
  remote: string;
  remoteTarget: string;
  routeSet: string[];
  localSequence: number;
  remoteSequence: number;
}

/** RFC 3261 section 12. */
export class Dialog {
  readonly id: string;

  private constructor(private readonly state: DialogState) {
    this.id = dialogId(state.callId, state.local, state.remote);
  }

  static ofCaller(invite: SipRequest, response: SipResponse): Dialog {
    return new Dialog({
      callId: invite.headers.get('Call-ID') ?? '',
      local: invite.headers.get('From') ?? '',
      remote: response.headers.get('To') ?? '',
      remoteTarget: contactOf(response) ?? invite.uri,
      routeSet: response.headers.list('Record-Route').reverse(),
      localSequence: sequenceOf(invite).number,
      remoteSequence: -1,
    });
  }

  static ofCallee(invite: SipRequest, tag: string): Dialog {
    return new Dialog({
      callId: invite.headers.get('Call-ID') ?? '',
      local: `${invite.headers.get('To')};tag=${tag}`,
      remote: invite.headers.get('From') ?? '',
      remoteTarget: contactOf(invite) ?? invite.uri,
      routeSet: invite.headers.list('Record-Route'),
      localSequence: 0,
      remoteSequence: sequenceOf(invite).number,
    });
  }

  get localSequence(): number {
    return this.state.localSequence;
  }

  get isRouted(): boolean {
    return this.state.routeSet.length > 0;
  }

  get nextHop(): SipUri | undefined {
    const [route] = this.state.routeSet;
    return tryParseUri(route === undefined ? this.state.remoteTarget : parseAddress(route).uri);
  }

  /** The 2xx to an early dialog has the last word on the route (section 13.2.2.4). */
  confirm(response: SipResponse): void {
    this.state.routeSet = response.headers.list('Record-Route').reverse();
    this.refreshTarget(response);
  }

  refreshTarget(message: SipMessage): void {
    this.state.remoteTarget = contactOf(message) ?? this.state.remoteTarget;
  }

  /** False for a request that is out of order (section 12.2.2). */
  admit(request: SipRequest): boolean {
    const { number } = sequenceOf(request);
    if (number < this.state.remoteSequence) return false;
    this.state.remoteSequence = number;
    return true;
  }

  /** Section 12.2.1.1. Only an ACK brings its own sequence number. */
  request(method: string, via: string, content: Content = {}, sequence = ++this.state.localSequence): SipRequest {
    const { callId, local, remote, remoteTarget, routeSet } = this.state;
    const firstRoute = parseAddress(routeSet[0] ?? '').uri;
    const isStrict = /^[!-~]+$/.test(firstRoute) && tryParseUri(firstRoute)?.parameters.has('lr') === false;
    const headers = new SipHeaders({ Via: via, 'Max-Forwards': '70' });
    for (const route of isStrict ? [...routeSet.slice(1), `<${remoteTarget}>`] : routeSet) headers.add('Route', route);
    headers.addAll({ From: local, To: remote, 'Call-ID': callId, CSeq: `${sequence} ${method}` });
    headers.addAll(content.headers);
    return { method, uri: isStrict ? firstRoute : remoteTarget, headers, body: content.body ?? '' };
  }
}
