// The editor around the page, if there is one.

declare const acquireVsCodeApi: (() => { postMessage(message: unknown): void }) | undefined;

const editor = typeof acquireVsCodeApi === 'function' ? acquireVsCodeApi() : undefined;

/** Lines and columns start at 1. */
export interface Position {
  line: number;
  column: number;
}

export const hasEditor = editor !== undefined;

export function firstData<Data>(): Data {
  return JSON.parse(document.getElementById('data')?.textContent ?? '') as Data;
}

/** Moves the editor's cursor. With `keepsFocus` the keys stay with the page. */
export function reveal({ line, column }: Position, { keepsFocus = false } = {}): void {
  editor?.postMessage({ line, column, keepsFocus });
}

/** Runs `xcsp.NAME` on the document that the page shows. */
export function run(name: string, argument: object = {}): void {
  editor?.postMessage({ command: `xcsp.${name}`, argument });
}

/** Why the page does not describe its document. */
export interface Staleness {
  reason: string;
  /** What it has drawn is of another file, or of one that is closed. */
  isForeign: boolean;
  canRun: boolean;
}

interface Listeners<Data> {
  show: (data: Data) => void;
  markStale: (staleness: Staleness) => void;
  showSteps?: () => void;
}

export function listen<Data>({ show, markStale, showSteps }: Listeners<Data>): void {
  if (!editor) {
    return;
  }
  window.addEventListener('message', ({ data: message }: MessageEvent<{ data?: Data; stale?: Staleness; showsSteps?: boolean }>) => {
    if (message.data) {
      show(message.data);
    } else if (message.stale) {
      markStale(message.stale);
    } else if (message.showsSteps) {
      showSteps?.();
    }
  });
}
