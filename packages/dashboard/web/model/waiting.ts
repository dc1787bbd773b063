/** Waits, or returns early when the signal aborts. */
export function sleep(ms: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) return resolve();
    const timer = setTimeout(wake, ms);
    signal.addEventListener('abort', wake);
    function wake(): void {
      clearTimeout(timer);
      signal.removeEventListener('abort', wake);
      resolve();
    }
  });
}

/** Starts the task whenever the tab is shown and aborts it whenever it is hidden. Returns how to end that. */
export function whileVisible(task: (signal: AbortSignal) => Promise<unknown>): () => void {
  let run = new AbortController();
  function follow(): void {
    run.abort();
    run = new AbortController();
    if (!document.hidden) void task(run.signal);
  }
  follow();
  document.addEventListener('visibilitychange', follow);
  return () => {
    document.removeEventListener('visibilitychange', follow);
    run.abort();
  };
}
