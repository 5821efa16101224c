// The GraphQL client.

import { store } from "./h.js";

const TOKEN = "stackroom-token";
// Libraries' computers are shared, so a sign-in ends with its tab.
export const token = store(sessionStorage.getItem(TOKEN));

export function setToken(value) {
  value ? sessionStorage.setItem(TOKEN, value) : sessionStorage.removeItem(TOKEN);
  token.set(value);
}

export const authorization = () => (token.get() ? { Authorization: `Bearer ${token.get()}` } : {});

/** A path that the API gives, such as "/exports/ris", as an address under the pages' own prefix. */
export const serverUrl = (path) => new URL(path.replace(/^\/+/, "./"), location.href).href;

/** The answer's data. Throws an Error whose message can be shown, with the API's `code` if it gave one. */
export async function request(query, variables = {}) {
  const answer = await fetch("graphql", {
    method: "POST",
    headers: { "Content-Type": "application/json", ...authorization() },
    body: JSON.stringify({ query, variables }),
  })
    .then((response) => response.json())
    .catch(() => ({ errors: [{ message: "The library's server did not answer. Check your connection." }] }));
  const [error] = answer.errors ?? [];
  if (error) throw Object.assign(new Error(error.message), { code: error.extensions?.code });
  return answer.data;
}

/** The payload of a mutation. It never throws: any other failure is put in `userErrors` too. */
export async function mutate(query, variables) {
  try {
    return { userErrors: [], ...Object.values(await request(query, variables))[0] };
  } catch ({ code, message }) {
    return { userErrors: [{ code, message }] };
  }
}

/** Posts a file to /uploads and gives the server's answer. */
export async function upload(file) {
  const address = `uploads?${new URLSearchParams({ name: file.name })}`;
  const response = await fetch(address, { method: "POST", headers: authorization(), body: file });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.errors?.[0]?.message ?? "The file was refused.");
  return answer;
}

/** Calls `onData` for each event, reconnecting when the line drops. Returns the function that stops it. */
export function subscribe(query, variables, onData) {
  let socket, timer;
  let isStopped = false;
  function connect(wait) {
    socket = new WebSocket(serverUrl("/graphql").replace(/^http/, "ws"), "graphql-transport-ws");
    const send = (message) => socket.send(JSON.stringify(message));
    socket.onopen = () => (isStopped ? socket.close() : send({ type: "connection_init", payload: authorization() }));
    socket.onmessage = ({ data }) => {
      const { type, payload } = JSON.parse(data);
      if (type === "connection_ack") send({ id: "1", type: "subscribe", payload: { query, variables } });
      if (type === "ping") send({ type: "pong" });
      if (type === "next" && payload.data && !isStopped) onData(payload.data);
    };
    socket.onclose = () => {
      if (!isStopped) timer = setTimeout(connect, wait, Math.min(wait * 2, 30_000));
    };
  }
  connect(1000);
  return () => {
    isStopped = true;
    clearTimeout(timer);
    // Closing a socket that is still opening is logged as an error, so `onopen` does it.
    if (socket.readyState === WebSocket.OPEN) socket.close();
  };
}
