import type { IncomingMessage, ServerResponse } from 'node:http';
import { background, type Clock, type Timer } from '../../../core/base/clock';
import type { StationControls } from '../view';
import { stationState } from './state';

const throttleMs = 100;
const heartbeatMs = 1000;
/** A browser opens six connections to a server at most. One must stay free, or Abort would wait in a queue. */
const streamsPerClient = 5;

interface Stream {
  readonly client: string;
  readonly response: ServerResponse;
  sent?: string;
}

/** Sends the station's whole state, as server-sent events, to everyone who listens. */
export class EventFeed {
  private readonly streams = new Set<Stream>();
  private readonly unwatch: () => void;
  private pending: Timer | undefined;
  private heartbeat: Timer | undefined;
  private sentAtMs = -Infinity;

  constructor(
    private readonly controls: StationControls,
    private readonly clock: Clock,
  ) {
    this.unwatch = controls.watch(() => this.schedule());
    this.beat();
  }

  add(request: IncomingMessage, response: ServerResponse): void {
    const stream = { client: `${request.socket.remoteAddress} ${request.headers['user-agent']}`, response };
    const siblings = [...this.streams].filter(({ client }) => client === stream.client);
    // The oldest goes, since it may be what a broken network left behind.
    if (siblings[0] && siblings.length >= streamsPerClient) {
      this.streams.delete(siblings[0]);
      siblings[0].response.destroy();
    }
    this.streams.add(stream);
    response.on('close', () => this.streams.delete(stream)).on('drain', () => this.schedule());
    response.writeHead(200, { 'content-type': 'text/event-stream' });
    this.send([stream]);
  }

  /** Listeners get the last state before their streams end. */
  close(): void {
    this.unwatch();
    this.pending?.cancel();
    this.heartbeat?.cancel();
    this.send(this.streams);
    for (const { response } of this.streams) response.end();
    this.streams.clear();
  }

  /** Never sends at once: the station calls this in the middle of a test, and must not wait for a page. */
  private schedule(): void {
    if (this.pending || this.streams.size === 0) return;
    const flush = (): void => {
      this.pending = undefined;
      this.sentAtMs = this.clock.now();
      this.send(this.streams);
    };
    this.pending = this.clock.after(this.sentAtMs + throttleMs - this.clock.now(), flush, background);
  }

  /** A listener that has fallen behind skips states, and gets the newest once it has caught up. */
  private send(streams: Iterable<Stream>): void {
    const state = JSON.stringify(stationState(this.controls.view));
    for (const stream of streams) {
      if (stream.sent === state || stream.response.writableNeedDrain) continue;
      stream.sent = state;
      stream.response.write(`event: state\ndata: ${state}\n\n`);
    }
  }

  private beat(): void {
    for (const { response } of this.streams) {
      if (!response.writableNeedDrain) response.write('event: alive\ndata: {}\n\n');
    }
    this.heartbeat = this.clock.after(heartbeatMs, () => this.beat(), background);
  }
}
