import { channel } from 'node:diagnostics_channel';
import { safely } from '@tracefault/core/internal';

/** Subscribes to diagnostics channels, and returns the function that undoes this. Node would crash if a listener threw. */
export function listenTo(listeners: Readonly<Record<string, (message: never) => void>>): () => void {
  const stops = Object.entries(listeners).map(([name, listener]) => {
    const [subscribed, guarded] = [channel(name), (message: unknown): void => safely(() => listener(message as never))];
    subscribed.subscribe(guarded);
    return () => subscribed.unsubscribe(guarded);
  });
  return () => stops.forEach((stop) => stop());
}
