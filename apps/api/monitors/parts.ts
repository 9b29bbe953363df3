import { AlertsController } from './alerts.controller.js';
import { MapsController } from './maps.controller.js';
import { MonitorDesk } from './monitor-desk.service.js';
import { MonitorMetrics } from './monitor-metrics.service.js';
import { MonitorsController } from './monitors.controller.js';
import { Overviews } from './overviews.service.js';

/* What monitors add to the API's module. */

export const MONITOR_CONTROLLERS = [MonitorsController, MapsController, AlertsController];
export const MONITOR_PROVIDERS = [MonitorDesk, Overviews, MonitorMetrics];
