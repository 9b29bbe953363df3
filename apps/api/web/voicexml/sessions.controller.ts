import { randomUUID } from 'node:crypto';
import {
  BadRequestException,
  Body,
  ConflictException,
  Controller,
  ForbiddenException,
  HttpCode,
  HttpException,
  Inject,
  NotFoundException,
  type OnModuleDestroy,
  Param,
  Post,
} from '@nestjs/common';
import { z } from 'zod';
import { checked, Described } from '../../http/described.js';
import { API_SETTINGS, type ApiSettings } from '../../settings.js';
import { replySchema, type Screen, screenSchema, sessionRequestSchema } from './schemas.js';
import type { Session } from './session.js';

/** Each may hold 64 MB for its scripts, and as much of cached files. */
const MAX_SESSIONS = 20;
const IDLE_MINUTES = 10;
const MISDIRECTED = 421;
const path = ['session'];

/** Runs VoiceXML applications for the visual IVR. A session lives in the process that started it. */
@Controller('api/voicexml/sessions')
export class SessionsController implements OnModuleDestroy {
  readonly #process = randomUUID().slice(0, 8);
  readonly #open = new Map<string, { session: Session; idle: NodeJS.Timeout }>();

  constructor(@Inject(API_SETTINGS) private readonly settings: ApiSettings) {}

  onModuleDestroy(): void {
    for (const id of this.#open.keys()) this.#close(id);
  }

  @Post()
  @Described({ summary: 'Run a VoiceXML application', body: sessionRequestSchema, status: 201, returns: screenSchema })
  async start(@Body() body: unknown): Promise<Screen> {
    const { url } = checked(sessionRequestSchema, body);
    const origins = this.settings.DIALTRACE_VOICEXML_ORIGINS;
    if (!/^https?:\/\//i.test(url) || !URL.canParse(url)) {
      throw new BadRequestException('url: expected an http or https URL. A server reads no local file.');
    }
    const { origin } = new URL(url);
    if (!origins.includes(origin)) {
      throw new ForbiddenException(
        `This server may not fetch from ${origin}. Its operator can add that to DIALTRACE_VOICEXML_ORIGINS.`,
      );
    }
    // The interpreter is loaded only by a server that uses it.
    const { Session } = await import('./session.js');
    if (this.#open.size >= MAX_SESSIONS) {
      throw new ConflictException(
        `${MAX_SESSIONS} sessions are open. One that is left alone ends in ${IDLE_MINUTES} minutes.`,
      );
    }
    const session = new Session(`${this.#process}-${randomUUID()}`);
    this.#open.set(session.id, { session, idle: setTimeout(() => this.#close(session.id), IDLE_MINUTES * 60_000) });
    return this.#shown(await session.start(url, origins));
  }

  @Post(':session/replies')
  @HttpCode(200)
  @Described({ summary: 'Answer a screen, and get the next', path, body: replySchema, returns: screenSchema })
  async reply(@Param('session') id: string, @Body() body: unknown): Promise<Screen> {
    const reply = checked(replySchema, body);
    return this.#shown(await this.#find(id).reply(reply));
  }

  @Post(':session/close')
  @HttpCode(200)
  @Described({ summary: 'End a session', path, returns: z.object({}) })
  close(@Param('session') id: string): object {
    this.#close(this.#find(id).id);
    return {};
  }

  #find(id: string): Session {
    const open = this.#open.get(id);
    open?.idle.refresh();
    if (open) return open.session;
    if (id.startsWith(this.#process)) throw new NotFoundException('This session has ended. Start again.');
    throw new HttpException(
      'The process that holds this session did not get the request, or was restarted.',
      MISDIRECTED,
    );
  }

  #shown(screen: Screen): Screen {
    if (screen.waits.for === 'nothing') this.#close(screen.session);
    return screen;
  }

  #close(id: string): void {
    const open = this.#open.get(id);
    this.#open.delete(id);
    clearTimeout(open?.idle);
    open?.session.close();
  }
}
