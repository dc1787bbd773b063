// npm and the terminal both pass on one Ctrl-C, so two signals within this time count as one.
const SAME_SIGNAL_MS = 1000;

/** Aborts when the process is asked to stop. Asking again ends it at once. */
export function stopSignal(): AbortSignal {
  const stop = new AbortController();
  let askedAt = Infinity;
  function onSignal(): void {
    if (Date.now() - askedAt > SAME_SIGNAL_MS) process.exit(130);
    askedAt = Math.min(askedAt, Date.now());
    stop.abort();
  }

  process.on('SIGTERM', onSignal);
  // Under `undertone up`, the parent decides the order in which services stop.
  for (const signal of ['SIGINT', 'SIGHUP'])
    process.on(signal, process.connected ? () => undefined : onSignal);
  process.once('disconnect', () => stop.abort());
  return stop.signal;
}

export function aborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) =>
    signal.aborted ? resolve() : signal.addEventListener('abort', () => resolve()),
  );
}
