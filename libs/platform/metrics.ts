import { Counter, Gauge, Histogram, Registry } from 'prom-client';

/** What one process counts, for Prometheus. No label here names a target, a crawl or a call. */
export class Metrics {
  readonly registry = new Registry();

  readonly callsOpen = this.#gauge('calls_open', 'Calls that this worker has on the line.');
  readonly calls = this.#counter('calls_total', 'Calls that this worker placed, by how they ended.', ['ending']);
  readonly callSeconds = this.#counter('call_seconds_total', 'The length of those calls.');
  readonly callsDeferred = this.#counter('calls_deferred_total', 'Times that a limit made a call wait.');
  readonly callsLost = this.#counter('calls_lost_total', 'Calls that this scheduler closed for a dead worker.');
  readonly crawlsPlanned = this.#gauge('crawls_planned', 'Crawls that this scheduler holds.');
  readonly replicas = this.#gauge('crawls_in_memory', 'Crawls whose log this process has in memory.');
  readonly queueJobs = this.#gauge('queue_jobs', 'Jobs in each queue, over the whole cluster.', ['queue', 'state']);
  readonly dependencyUp = this.#gauge('dependency_up', '1 while this process reaches it.', ['dependency']);
  readonly requests = this.#counter('http_requests_total', 'Requests to the API.', ['method', 'route', 'status']);
  readonly jobSeconds = new Histogram({
    name: 'dialtrace_job_seconds',
    help: 'How long the jobs of this process took.',
    labelNames: ['queue', 'outcome'],
    buckets: [0.01, 0.1, 0.5, 1, 2, 5, 15, 60, 300],
    registers: [this.registry],
  });

  #gauge(name: string, help: string, labelNames: string[] = []): Gauge {
    return new Gauge({ name: `dialtrace_${name}`, help, labelNames, registers: [this.registry] });
  }

  #counter(name: string, help: string, labelNames: string[] = []): Counter {
    return new Counter({ name: `dialtrace_${name}`, help, labelNames, registers: [this.registry] });
  }
}
