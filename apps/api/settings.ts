import type { EnvironmentOf } from '#libs/platform/service/environment';

export const API_SETTINGS = Symbol('the settings of the API');
export type ApiSettings = EnvironmentOf<'api'>;
