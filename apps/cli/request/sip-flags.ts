import type { Flag } from './flag.js';

/** How calls are placed, by heading. `addFlags(command, Object.keys(SIP_FLAGS))` gives a command all of them. */
export const SIP_FLAGS: Record<string, Flag[]> = {
  'Account:': [
    { usage: '--trunk <name>', setting: 'trunk', help: 'call through this trunk of the configuration file' },
    { usage: '--sip-server <host>', setting: 'sip.host', help: 'send phone numbers to this SIP server' },
    { usage: '--user <name>', setting: 'sip.user', help: 'the SIP user; its password goes in DIALTRACE_SIP_PASSWORD' },
    {
      usage: '--auth-user <name>',
      setting: 'sip.authUser',
      help: 'the name that goes with the password, if it is not the user',
    },
    { usage: '--domain <host>', setting: 'sip.domain', help: "the account's domain, if it is not the server" },
    { usage: '--register', setting: 'sip.register', help: 'register before calling' },
    { usage: '--caller-id <number>', setting: 'sip.callerId', help: 'the number to call from' },
    { usage: '--caller-name <text>', setting: 'sip.callerName', help: 'the name to call from' },
    { usage: '--header <name:value>', repeats: true, help: 'a further header for each INVITE; repeatable' },
  ],
  'Phone numbers:': [
    { usage: '--country <code>', setting: 'country', help: 'the country of a number without a +, such as US' },
    {
      usage: '--number-format <name>',
      setting: 'numberFormat',
      help: 'e164 (the default), e164-no-plus, national or as-typed',
    },
    { usage: '--dial-prefix <keys>', setting: 'dialPrefix', help: 'dialled before a whole number, such as 9' },
  ],
  'Network:': [
    { usage: '--transport <name>', setting: 'sip.transport', help: 'udp (the default), tcp or tls' },
    { usage: '--tls-ca <file>', setting: 'sip.tls.caFile', help: 'trust this certificate authority (PEM)' },
    { usage: '--proxy <host>', setting: 'sip.outboundProxy', help: 'send every request through this SIP proxy' },
    {
      usage: '--public-address <ip>',
      setting: 'sip.publicAddress',
      help: 'where the server reaches us, when behind NAT',
    },
    { usage: '--bind-address <ip>', setting: 'sip.bindAddress', help: 'the local address to call from' },
    { usage: '--sip-port <port>', setting: 'sip.port', help: 'the local UDP port for SIP (default: any)' },
    { usage: '--rtp-ports <from-to>', setting: 'sip.rtpPorts', help: 'the local UDP ports for audio' },
    { usage: '--ring-seconds <n>', setting: 'sip.ringSeconds', help: 'how long to wait for an answer' },
    {
      usage: '--sip <name=value>',
      repeats: true,
      help: 'any other `sip` setting of the configuration file; repeatable',
    },
  ],
  'Audio and keys:': [
    {
      usage: '--codecs <names>',
      setting: 'sip.codecs',
      lists: true,
      help: 'what to offer, best first, of PCMU, PCMA and G722',
    },
    { usage: '--srtp <mode>', setting: 'sip.srtp', help: 'off (the default), optional or required' },
    {
      usage: '--key-mode <mode>',
      setting: 'sip.keyMode',
      help: 'auto (the default), rfc4733, info or inband',
    },
    { usage: '--key-tone-ms <n>', setting: 'sip.keyToneMs', help: 'the length of a key press' },
    { usage: '--key-gap-ms <n>', setting: 'sip.keyGapMs', help: 'the gap between keys' },
  ],
};
