// Operations as React hooks.

import { mutate, request, setToken, subscribe, token } from "./api.js";
import { store, useCallback, useEffect, useRef, useState } from "./h.js";

/** The operations behind what is on the screen, for "Show the query". */
export const shownQueries = store([]);

export function useShownQuery(query, variables = {}) {
  useEffect(() => {
    if (!query) return undefined;
    const entry = { query, variables };
    shownQueries.set([...shownQueries.get(), entry]);
    return () => shownQueries.set(shownQueries.get().filter((other) => other !== entry));
  }, [query, JSON.stringify(variables)]);
}

/**
 * {data, error, loading, reload}. The last data stays while the next is loading, but never past a sign-out.
 * `skip` sends nothing; `quiet` keeps the operation out of "Show the query".
 */
export function useQuery(query, variables = {}, { skip = false, quiet = false } = {}) {
  const signIn = token.use();
  const [round, setRound] = useState(0);
  const [answer, setAnswer] = useState({});
  const key = JSON.stringify([query, variables, signIn, round, skip]);
  useShownQuery(skip || quiet ? null : query, variables);
  useEffect(() => {
    let isWanted = !skip;
    const keep = (result) => isWanted && setAnswer({ key, query, signIn, ...result });
    const fail = (error) => (isWanted && signIn && error.code === "UNAUTHENTICATED" ? setToken(null) : keep({ error }));
    if (isWanted) request(query, variables).then((data) => keep({ data }), fail);
    return () => (isWanted = false);
  }, [key]);
  return {
    data: !skip && answer.signIn === signIn && answer.query === query ? answer.data : undefined,
    error: answer.key === key ? answer.error : undefined,
    loading: !skip && answer.key !== key,
    reload: useCallback(() => setRound((last) => last + 1), []),
  };
}

/** {run, busy, errors, done}. `run(variables)` gives the payload, or null if it was refused. */
export function useMutation(query, onDone) {
  const [state, setState] = useState({ errors: [] });
  const isBusy = useRef(false);
  async function run(variables) {
    if (isBusy.current) return null;
    isBusy.current = true;
    setState({ busy: true, errors: [] });
    const payload = await mutate(query, variables);
    const done = payload.userErrors.length ? null : payload;
    isBusy.current = false;
    setState({ errors: payload.userErrors, done });
    if (done) onDone?.(done);
    return done;
  }
  return { ...state, run };
}

export function useSubscription(query, variables, onData, { skip = false } = {}) {
  const latest = useRef();
  latest.current = onData;
  useEffect(
    () => (skip ? undefined : subscribe(query, variables, (data) => latest.current(data))),
    [query, JSON.stringify(variables), token.use(), skip],
  );
}
