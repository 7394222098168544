import type { AutoOptimizeReport, CoverChange, CoverView } from '../index.js';

/** The upper ends of the latency buckets, in seconds. */
const BUCKETS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 2.5, 10, 60, Infinity];

/** What follows a metric's name on its line, and its value. */
type Sample = [suffix: string, value: number];

/** What this server has done since it started, in Prometheus's text format. */
export class Metrics {
  readonly #latencies = new Map<string, { counts: number[]; seconds: number }>();
  readonly #failures = new Map<string, number>();
  readonly #moved = { write: 0, autoOptimize: 0 };
  #proved = { seq: 0, bound: 0 };

  noteRequest(route: string, seconds: number): void {
    let latency = this.#latencies.get(route);
    if (!latency)
      this.#latencies.set(route, (latency = { counts: BUCKETS.map(() => 0), seconds: 0 }));
    latency.seconds += seconds;
    for (let at = BUCKETS.length - 1; at >= 0 && seconds <= BUCKETS[at]; at--) latency.counts[at]++;
  }

  noteFailure(code: string): void {
    this.#failures.set(code, (this.#failures.get(code) ?? 0) + 1);
  }

  noteMoves(by: 'write' | 'autoOptimize', { added, removed }: CoverChange): void {
    this.#moved[by] += added.length + removed.length;
  }

  noteSearch(report: AutoOptimizeReport): void {
    this.noteMoves('autoOptimize', report);
    this.noteBound(report.seq, report.bound);
  }

  /** Keeps the best bound of the latest point that has one. */
  noteBound(seq: number, bound: number): void {
    const known = this.#proved;
    if (seq > known.seq || (seq === known.seq && bound > known.bound))
      this.#proved = { seq, bound };
  }

  render(view: CoverView, running: { searches: number; feeds: number }): string {
    const stats = view.stats();
    const latencies = [...this.#latencies].flatMap(([route, { counts, seconds }]): Sample[] => [
      ...BUCKETS.map((end, at): Sample => {
        return [`_bucket{route="${route}",le="${end < Infinity ? end : '+Inf'}"}`, counts[at]];
      }),
      [`_sum{route="${route}"}`, seconds],
      [`_count{route="${route}"}`, counts[BUCKETS.length - 1]],
    ]);
    return [
      gauge('seq', 'Events in the log.', stats.seq),
      gauge('elements', 'Live elements.', stats.elements),
      gauge('sets', 'Sets that hold a live element.', stats.sets),
      gauge('uncovered', 'Elements whose sets are all banned.', stats.uncovered),
      gauge('cover_size', 'Sets in the cover.', stats.coverSize),
      gauge('lower_bound', 'No cover has fewer sets.', stats.lowerBound),
      gauge('cost', "The cover's cost.", stats.cost),
      gauge('bound', 'No cover at coverlog_bound_seq costs less.', this.#proved.bound),
      gauge('bound_seq', 'The latest point that a search has bounded.', this.#proved.seq),
      gauge('searches', "Clients' searches under way.", running.searches),
      gauge('feeds', 'Open feeds.', running.feeds),
      counter(
        'sets_moved',
        'Sets that entered or left the cover.',
        'by',
        Object.entries(this.#moved),
      ),
      counter('failures', 'Requests that were refused or failed.', 'code', [...this.#failures]),
      family('request_seconds', 'histogram', 'Time to answer a request.', latencies),
    ].join('');
  }
}

function gauge(name: string, help: string, value: number): string {
  return family(name, 'gauge', help, [['', value]]);
}

function counter(name: string, help: string, label: string, counts: [string, number][]): string {
  const samples = counts.map(([key, count]): Sample => [`{${label}="${key}"}`, count]);
  return family(`${name}_total`, 'counter', help, samples);
}

function family(name: string, type: string, help: string, samples: Sample[]): string {
  const lines = samples.map(([suffix, value]) => `coverlog_${name}${suffix} ${value}\n`);
  return `# HELP coverlog_${name} ${help}\n# TYPE coverlog_${name} ${type}\n${lines.join('')}`;
}
