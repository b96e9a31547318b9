import { TurnMeter } from '../../../../protocol/speed/turn-meter';
import { RigError } from '../../../base/errors';
import { formatAs } from '../../../measure/quantity';
import type { Instrument, InstrumentedDrive, InstrumentHost } from '../../device';
import { type Feed, type FeedListener, fileFeed, idleLine, linkFeed, readEdgeTimes, replayTimer } from './feeds';
import type { TachometerSettings } from './settings';

/** What a tachometer needs of the scenario that it serves. */
export interface TachometerHost extends Pick<InstrumentHost, 'clock' | 'stepBeganMs' | 'open' | 'remark'> {
  simulatedFeed(listener: FeedListener): Feed;
}

const pollMs = 2;
/** How long a link may be silent or make no sense before that is an error, and how long an unread feed is kept. */
const toleratedMs = 1000;

/** Measures a drive's shaft from timer values alone. It listens only while it is being read. */
export class Tachometer implements Instrument {
  private readonly latencyMs: number;
  private readonly standstillMs: number;
  private readonly meter: TurnMeter;
  private feed: Feed | undefined;
  private listeningSinceMs = 0;
  private replayStartMs: number | undefined;
  private aliveMs = -Infinity;
  private failure: { readonly error: RigError; readonly atMs: number } | undefined;

  private readings = 0;
  private lastReadMs = 0;

  constructor(
    private readonly drive: InstrumentedDrive,
    private readonly config: TachometerSettings,
    private readonly host: TachometerHost,
  ) {
    const { source, teeth, missingTeeth, unevenPercent, gearRatio } = config;
    const longestGap = missingTeeth + 1 + unevenPercent / 50;
    const gapMs = (60_000 * longestGap) / (teeth * gearRatio * drive.standstillRpm);
    this.standstillMs = config.standstillMs ?? Math.min(Math.max(gapMs, 100), 30_000);
    this.latencyMs = source.type === 'link' ? source.link.latencyMs : 0;
    this.meter = new TurnMeter({
      ...config,
      ...(source.type === 'file' ? replayTimer : {}),
      wholeTurns: missingTeeth > 0 || (config.wholeTurns ?? (source.type !== 'simulator' || unevenPercent > 0)),
      standstillMs: this.standstillMs,
      latencyMs: this.latencyMs,
    });
  }

  read(): Promise<number> {
    return this.readOver(0);
  }

  async probe(): Promise<string> {
    return `it reads ${formatAs('speed', await this.read())}`;
  }

  /**
   * The shaft's speed, which has no sign, over at least `spanMs`. It ends at a tooth that passed after this call, and
   * begins at one that passed after the step began.
   */
  async readOver(spanMs: number): Promise<number> {
    const stepBeganMs = this.host.stepBeganMs();
    this.readings++;
    try {
      const feed = await this.listen();
      const sinceMs = Math.max(stepBeganMs, this.listeningSinceMs) + this.latencyMs;
      // Arrival times can verify timer values only over a span that is well above their jitter.
      return await this.measure(feed, sinceMs, Math.max(spanMs, this.config.averagingMs, 4 * this.latencyMs));
    } finally {
      this.readings--;
      this.lastReadMs = this.host.clock.now();
    }
  }

  close(): void {
    this.feed?.stop();
    this.feed = undefined;
  }

  private async measure(feed: Feed, sinceMs: number, spanMs: number): Promise<number> {
    const { meter, host, config } = this;
    const askedMs = host.clock.now();
    let implausibleSinceMs: number | undefined;
    for (; ; await host.clock.sleep(pollMs)) {
      feed.poll?.();
      if (this.failure && this.failure.atMs >= sinceMs) throw this.failure.error;
      const nowMs = host.clock.now();
      if (this.isStill(Math.max(meter.lastToothMs, sinceMs), askedMs)) return 0;
      const turning = meter.lastToothMs > askedMs ? meter.speed(sinceMs, spanMs) : undefined;
      if (!turning) continue;
      if ('rpm' in turning) {
        const turnMs = 60_000 / turning.rpm;
        if (this.readings === 1) meter.forgetBefore(nowMs - 2 * (spanMs + turnMs));
        return turning.rpm / config.gearRatio;
      }
      implausibleSinceMs ??= nowMs;
      if (nowMs - implausibleSinceMs >= toleratedMs)
        throw new RigError(
          `The tachometer of the drive "${this.drive.name}" gives no valid speed: ${turning.problem}.`,
        );
    }
  }

  /** Whether the source confirms that no tooth has passed for the standstill time. Throws if it has fallen silent. */
  private isStill(quietSinceMs: number, askedMs: number): boolean {
    const { aliveMs, standstillMs, latencyMs, host } = this;
    const { source } = this.config;
    if (aliveMs >= Math.max(quietSinceMs + standstillMs + latencyMs, askedMs)) return true;
    if (source.type !== 'link') return false;
    const silentMs = host.clock.now() - Math.max(quietSinceMs, aliveMs) - latencyMs;
    const { address } = source.link;
    if (source.silenceIsStandstill && silentMs >= standstillMs) {
      host.remark(`the tachometer on ${address} is silent, which the rig file says to take for standstill`);
      return true;
    }
    if (silentMs < Math.max(standstillMs, toleratedMs)) return false;
    throw new RigError(
      `The tachometer on ${address} has sent nothing for ${formatAs('time', Math.round(silentMs))}: either the shaft stands still or the link is dead. ` +
        `Check the sensor and its cable. To measure standstill, have it send the line "${idleLine}" while no tooth passes, or give its source "silence: standstill".`,
    );
  }

  private async listen(): Promise<Feed> {
    const { config, host, listener } = this;
    const { source } = config;
    const link = source.type === 'link' && !this.feed ? await host.open(source.link) : undefined;
    if (this.feed) return this.feed;
    this.listeningSinceMs = host.clock.now();
    this.failure = undefined;
    this.meter.forgetBefore(Infinity);
    this.closeWhenIdle();
    if (link) this.feed = linkFeed(link, config, host.clock, listener);
    else if (source.type === 'file') {
      if (this.replayStartMs === undefined) host.remark(`the tachometer plays the recording ${source.path}`);
      this.replayStartMs ??= host.clock.now();
      this.feed = fileFeed(source.path, readEdgeTimes(source, config), this.replayStartMs, host.clock, listener);
    } else this.feed = host.simulatedFeed(listener);
    return this.feed;
  }

  private closeWhenIdle(): void {
    const { clock } = this.host;
    const keptMs = toleratedMs + this.drive.sampleIntervalMs;
    const check = (): void => {
      if (this.readings === 0 && clock.now() - this.lastReadMs >= keptMs) this.close();
      else this.closeWhenIdle();
    };
    clock.after(toleratedMs, check, { background: true });
  }

  private readonly listener: FeedListener = {
    tooth: (timerValue, atMs) => this.meter.capture(timerValue, atMs),
    alive: (atMs) => {
      this.aliveMs = atMs;
    },
    failed: (error, atMs) => {
      this.failure = { error, atMs };
    },
  };
}
