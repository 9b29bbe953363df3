import { signallingContract } from '../../../test/peers/signalling-contract.js';
import { createUserAgent } from './user-agent.js';

signallingContract('our own user agent', createUserAgent);
