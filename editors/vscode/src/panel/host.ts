// The page's side of the conversation with the extension.

import { useEffect, useRef, useState } from 'preact/hooks';
import type { FromPanel, ToPanel } from '../messages';
import type { Range } from '../protocol';
import type { Method, Params, Reply, Value } from '../requests';

const api = acquireVsCodeApi();
let lastRequest = 0;

export function post(message: FromPanel): void {
  api.postMessage(message);
}

export function reveal(range: Range): void {
  post({ kind: 'reveal', range });
}

/** Returns the function that stops listening. */
export function listen(listener: (message: ToPanel) => void): () => void {
  const receive = (event: MessageEvent<ToPanel>) => {
    if (event.origin === window.origin) listener(event.data);
  };
  window.addEventListener('message', receive);
  return () => {
    window.removeEventListener('message', receive);
  };
}

export interface Answer<T> {
  /** The last value received, which is stale if there is a problem. */
  value?: T;
  problem?: string;
  /** The reply to the present parameters has not come yet. */
  waiting: boolean;
}

/**
 * Asks again whenever the parameters or the revision change. New parameters cancel the request under way; a new
 * revision waits for it, or a stream of partial answers would starve the view.
 */
export function useRequest<M extends Method>(
  method: M,
  params: Params<M> | undefined,
  revision: number,
): Answer<Value<M>> {
  const key = params && JSON.stringify(params);
  const [last, setLast] = useState<{ key?: string; value?: Value<M>; problem?: string }>({});
  const askAgain = useRef<() => void>(undefined);

  useEffect(() => askAgain.current?.(), [revision]);
  useEffect(() => {
    if (!params) return;
    let id: number | undefined;
    let again = false;
    const ask = () => {
      again = id !== undefined;
      if (!again) post({ kind: 'request', id: (id = ++lastRequest), method, params });
    };
    const stop = listen((message) => {
      if (message.kind !== 'reply' || message.id !== id) return;
      const { value, problem } = message.reply as Reply<Value<M>>;
      setLast((before) => ({ key, value: value ?? before.value, problem }));
      id = undefined;
      if (again) ask();
    });
    askAgain.current = ask;
    ask();
    return () => {
      stop();
      askAgain.current = undefined;
      if (id !== undefined) post({ kind: 'cancel', id });
    };
  }, [method, key]);

  return { value: last.value, problem: last.problem, waiting: last.key !== key };
}
