import { useEffect, useLayoutEffect, useReducer, useRef, useState } from "preact/hooks";
import type { Changes } from "./changes";

const useCounter = (): [number, () => void] => useReducer<number, void>((count) => count + 1, 0);

/** Renders again at each change. Returns how many there were, to use as a dependency. */
export function useChanges(changes: Changes): number {
  const [count, bump] = useCounter();
  useLayoutEffect(() => changes.subscribe(bump), [changes]);
  return count;
}

export interface Loaded<T> {
  /** The last result. It stays while a reload is under way, and if that fails. */
  value?: T;
  error?: unknown;
  reload: () => void;
}

export interface LoadOptions {
  /** Load again this long after each result, while the tab is visible. */
  everyMs?: number;
  /** Load again when this changes, and keep showing the last result meanwhile. */
  revision?: unknown;
}

export interface Refreshable<T> extends Loaded<T> {
  /** Loads again, and settles once the result is there. */
  refresh: () => Promise<void>;
}

/** Runs `load` now and whenever `inputs` change. A result for earlier inputs is never shown. */
export function useLoad<T>(load: () => Promise<T>, inputs: unknown[], options: LoadOptions = {}): Refreshable<T> {
  const [state, setState] = useState<{ inputs: unknown[]; value?: T; error?: unknown }>();
  const [attempt, reload] = useCounter();
  const waiting = useRef<(() => void)[]>([]);
  const matches = (other: unknown[]): boolean => other.every((input, i) => Object.is(input, inputs[i]));
  useEffect(() => {
    let wanted = true;
    let timer: number | undefined;
    const answered = waiting.current.length;
    const run = async (first: boolean): Promise<void> => {
      try {
        if (first || !document.hidden) {
          const value = await load();
          if (wanted) setState({ inputs, value });
        }
      } catch (error) {
        if (wanted)
          setState((last) => ({ inputs, error, value: last && matches(last.inputs) ? last.value : undefined }));
      }
      if (wanted && first) for (const settle of waiting.current.splice(0, answered)) settle();
      if (wanted && options.everyMs) timer = window.setTimeout(() => void run(false), options.everyMs);
    };
    void run(true);
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [...inputs, attempt, options.revision]);
  const refresh = (): Promise<void> => new Promise((settle) => (waiting.current.push(settle), reload()));
  return { ...(state && matches(state.inputs) && { value: state.value, error: state.error }), reload, refresh };
}

export interface Action {
  busy: boolean;
  /** What the task last said that it is doing. */
  step?: string;
  error?: unknown;
  /** Starts `task`, unless one is running: a double click sends nothing twice. */
  run: (task: (report: (step: string) => void) => unknown) => void;
}

export function useAction(): Action {
  const [state, setState] = useState<Omit<Action, "run">>({ busy: false });
  const running = useRef(false);
  const run: Action["run"] = (task) => {
    if (running.current) return;
    running.current = true;
    setState({ busy: true });
    void (async () => {
      try {
        await task((step) => setState({ busy: true, step }));
        setState({ busy: false });
      } catch (error) {
        setState({ busy: false, error });
      } finally {
        running.current = false;
      }
    })();
  };
  return { ...state, run };
}

/** The present time in milliseconds, renewed every second. */
export function useNow(): number {
  const [, tick] = useCounter();
  useEffect(() => {
    const timer = setInterval(tick, 1000);
    return () => clearInterval(timer);
  }, []);
  return Date.now();
}
