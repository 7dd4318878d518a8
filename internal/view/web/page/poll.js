const retry = 2000;

// poll fetches JSON again and again while the tab is in view, from the address that path returns
// at the time. show gets the reply, the gateway's time, which on a Pi without a clock can be far
// from the browser's, and the reply's headers and duration. It returns the milliseconds until the
// next request. The function that poll returns asks anew at once, and is needed after path has
// returned nothing.
export function poll(path, show, failed, timeout = 8000) {
  let timer;
  let current;

  async function ask() {
    clearTimeout(timer);
    if (document.hidden) {
      return;
    }
    current?.abort();
    if (!path()) {
      current = undefined;
      return;
    }
    const request = (current = new AbortController());
    const deadline = setTimeout(() => request.abort(), timeout);
    const start = performance.now();
    let wait = retry;
    try {
      const response = await fetch(path(), { signal: request.signal });
      if (!response.ok) {
        throw new Error(`${response.url} answered ${response.status}`);
      }
      const { headers } = response;
      wait = show(await response.json(), Date.parse(headers.get("Date")) || Date.now(), { headers, milliseconds: performance.now() - start });
    } catch (error) {
      if (request === current) {
        failed(error);
      }
    }
    clearTimeout(deadline);
    if (request === current) {
      timer = setTimeout(ask, wait);
    }
  }

  document.addEventListener("visibilitychange", ask);
  ask();
  return ask;
}
