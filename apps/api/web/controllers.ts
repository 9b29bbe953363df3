import { DigestController } from './digest.controller.js';
import { TimelineController } from './timeline.controller.js';
import { SessionsController } from './voicexml/sessions.controller.js';

/** The routes that exist for the web app. */
export const WEB_CONTROLLERS = [DigestController, TimelineController, SessionsController];
