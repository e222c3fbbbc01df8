// Talks to the tracker. Streams are read with fetch, because EventSource cannot send a token.

export class ApiError extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export const setToken = (token) => sessionStorage.setItem('imrw-token', token);

export const campaignPath = (name, part) => `v1/campaigns/${encodeURIComponent(name)}${part ? `/${part}` : ''}`;

/** A question may wait for others, and for the rest that the tracker takes after each. */
const PATIENCE_MS = 120_000;

export async function request(path, { body, method = body ? 'POST' : 'GET', headers, signal = AbortSignal.timeout(PATIENCE_MS) } = {}) {
  const token = sessionStorage.getItem('imrw-token');
  const response = await fetch(path, {
    method,
    body: body && JSON.stringify(body),
    headers: { ...headers, ...(token && { Authorization: `Bearer ${token}` }), ...(body && { 'Content-Type': 'application/json' }) },
    signal,
  });
  if (!response.ok) {
    const problem = await response.json().catch(() => ({}));
    throw new ApiError(response.status, problem.detail ?? `The tracker answered ${response.status}.`);
  }
  return response;
}

export const json = async (path, options) => (await request(path, options)).json();

export const describe = (error) => (error instanceof ApiError ? error.message : 'The tracker cannot be reached.');

export async function download(path, file) {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(await (await request(path)).blob());
  link.download = file;
  link.click();
  URL.revokeObjectURL(link.href);
}

/** Calls onSet with each seed set, and settles when the stream ends. */
export async function follow(campaign, onSet, signal) {
  const response = await request(campaignPath(campaign, 'stream'), { signal });
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let pending = '';
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const events = (pending + chunk.value).split('\n\n');
    pending = events.pop();
    for (const event of events.filter((text) => text.startsWith('id:'))) {
      onSet(JSON.parse(event.slice(event.indexOf('data:') + 'data:'.length)));
    }
  }
}
