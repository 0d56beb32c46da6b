import type { ComponentType, VNode } from "preact";
import { ErrorNotice, Loading } from "../ui/feedback";
import { useLoad } from "./hooks";

/** A component whose script is fetched when it is first shown. */
export function lazy<Props extends object>(load: () => Promise<ComponentType<Props>>): (props: Props) => VNode {
  let Loaded: ComponentType<Props> | undefined;
  return function Lazy(props) {
    const { error } = useLoad(async () => void (Loaded ??= await load()), []);
    if (Loaded) return <Loaded {...props} />;
    // Browsers remember a failed import until the page is loaded again.
    return error ? <ErrorNotice error={error} retry={() => location.reload()} /> : <Loading>Loading…</Loading>;
  };
}
