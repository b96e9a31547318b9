/** The station sends something every second. */
const silenceMs = 3000;
const retryMs = 500;
const answerMs = 15_000;

/** Calls `changed` with each state of the station, and with nothing once that state is no longer live. */
export function subscribe(changed) {
  let source;
  let timer;
  const drop = () => {
    source?.close();
    clearTimeout(timer);
    changed(undefined);
  };
  const retry = () => {
    drop();
    timer = setTimeout(open, retryMs);
  };
  const resetTimeout = () => {
    clearTimeout(timer);
    timer = setTimeout(retry, silenceMs);
  };
  const open = () => {
    // A hidden tab would hold one of the browser's few connections, and its timers run late.
    if (document.hidden) return;
    source = new EventSource('/api/v1/events');
    source.addEventListener('alive', resetTimeout);
    source.addEventListener('state', ({ data }) => {
      resetTimeout();
      changed(JSON.parse(data));
    });
    source.addEventListener('error', () => {
      if (source.readyState === EventSource.CLOSED) void signInAgain();
      retry();
    });
    resetTimeout();
  };
  document.addEventListener('visibilitychange', () => {
    drop();
    open();
  });
  open();
}

/** The station may have come back with another token. */
async function signInAgain() {
  const response = await fetch('/api/v1/state').catch(() => undefined);
  if (response?.status === 401) location.reload();
}

/** Resolves with the station's `state`, or with the `error` if it refused. `unreachable` if it did not answer. */
export async function post(action, body = {}) {
  try {
    const response = await fetch(`/api/v1/${action}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(answerMs),
    });
    const answer = await response.json();
    return response.ok ? { state: answer } : { error: answer.error };
  } catch {
    return { error: 'The station does not answer.', unreachable: true };
  }
}
