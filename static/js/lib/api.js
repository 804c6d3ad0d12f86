// The REST API, as the logged-in user.

const TIMEOUT_MS = 15_000;

export class ApiError extends Error {
  constructor(message, status, body) {
    super(message);
    this.status = status;
    this.body = body;
  }

  /** The request may have taken effect. Sending it again with the same id is safe. */
  get outcomeUnknown() {
    return this.status === 0 || this.status >= 500;
  }
}

/** Resolves to the answer's JSON. Throws ApiError, whose message is a sentence. */
export async function request(method, url, body) {
  const headers = { Accept: "application/json" };
  if (method !== "GET") {
    headers["X-CSRFToken"] = document.querySelector("meta[name=csrf-token]").content;
  }
  if (body !== undefined && !(body instanceof FormData)) {
    headers["Content-Type"] = "application/json";
    body = JSON.stringify(body);
  }
  let response, text;
  try {
    response = await fetch(url, { method, headers, body, signal: AbortSignal.timeout(TIMEOUT_MS) });
    text = await response.text();
  } catch {
    throw new ApiError("The exchange did not answer.", 0, null);
  }
  const isJson = response.headers.get("Content-Type")?.includes("json");
  const answer = isJson && text ? JSON.parse(text) : null;
  if (response.ok && !response.redirected) return answer;
  if (response.redirected || response.status === 401) {
    throw new ApiError("You have been logged out. Reload the page to log in.", 401, null);
  }
  const message = answer?.message ?? answer?.detail ?? `The exchange answered ${response.status}.`;
  throw new ApiError(message, response.status, answer);
}

export function get(url, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value != null && value !== "");
  return request("GET", given.length ? `${url}?${new URLSearchParams(given)}` : url);
}

export const post = (url, body) => request("POST", url, body);

/** Sends one command or a list to a class's book. Resolves to the events the user may see. */
export async function sendCommands(symbol, commands) {
  return (await post(`/api/v1/classes/${encodeURIComponent(symbol)}/commands/`, commands)).events;
}

/** What a template passed with `json_script`. */
export const pageData = (id) => JSON.parse(document.getElementById(id).textContent);

/** A client id: short enough to read, and unique among a firm's browsers. */
export function newId() {
  const [random] = crypto.getRandomValues(new Uint32Array(1));
  return `w${Date.now().toString(36).slice(-6)}-${random.toString(36).padStart(7, "0")}`;
}
