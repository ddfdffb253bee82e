// The editor around the page, if there is one.
import type { Data, Place } from './data';

declare const acquireVsCodeApi: (() => { postMessage(message: unknown): void }) | undefined;

const editor = typeof acquireVsCodeApi === 'function' ? acquireVsCodeApi() : undefined;

export function reveal(place: Place): void {
  editor?.postMessage({ line: place.line, column: place.column });
}

export function onUpdate(show: (data: Data) => void): void {
  if (editor) {
    window.addEventListener('message', (event: MessageEvent<{ data?: Data }>) => event.data.data && show(event.data.data));
  }
}
