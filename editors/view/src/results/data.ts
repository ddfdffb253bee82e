import type { Position } from '../host';

/** What `src/ide/pictures` sends, where each field is described. */
export interface Data {
  title: string;
  sentences: string[];
  isRunning: boolean;
  hasSolution: boolean;
  hasPins: boolean;
  hasSideAnswer: boolean;
  curve: Curve | null;
  pictures: Picture[];
  leftOut: string[];
  report: Section[];
  suite: string[][];
  suiteRemarks: string[];
  /** The text of some lines, for a page outside an editor. */
  excerpts?: Record<number, string>;
}

export type Picture = Grid | Table | Schedule | Rectangles | Tour | Bins;

export interface Heading extends Position {
  title: string;
  note: string | null;
}

export type Mark = 'conflict' | 'pinned' | 'asked' | 'changed' | 'clue' | 'free';

export interface Item extends Position {
  name: string;
  value: string;
  isExpression?: boolean;
  marks?: Mark[];
  was?: string;
}

export interface Grid {
  kind: 'grid';
  heading: Heading;
  shape: number[];
  cells: (Item | null)[];
  boxes: [number, number] | null;
  palette: string[];
}

export interface Table {
  kind: 'table';
  items: Item[];
}

export interface Schedule {
  kind: 'schedule';
  axis: string;
  span: [number, number];
  isConflict: boolean;
  lanes: Lane[];
}

export interface Lane {
  heading: Heading;
  tasks: Task[];
  rows: number;
  profile: [number, number][];
  limit: number | null;
  overload: { span: [number, number]; text: string } | null;
}

export interface Task {
  item: Item;
  start: number;
  end: number;
  latestEnd: number;
  height: number | null;
  row: number;
  colour: number;
}

export interface Rectangles {
  kind: 'rectangles';
  heading: Heading;
  axes: [string, string];
  boxes: { item: Item; origin: [number, number]; size: [number, number]; colour: number }[];
}

export interface Stop {
  node: number;
  item: Item;
}

export interface Tour {
  kind: 'tour';
  heading: Heading;
  stops: Stop[];
  skipped: Stop[];
}

export interface Bins {
  kind: 'bins';
  heading: Heading;
  bins: { number: number; load: number; limit: number | null; contents: { item: Item; size: number; colour: number }[] }[];
}

export interface Curve {
  isMinimised: boolean;
  seconds: number;
  points: { seconds: number; objective: number | null; bound: number | null; solver: string }[];
}

export interface Section {
  title: string;
  kind: 'places' | 'steps' | 'fixes';
  entries: { text: string; note: string | null; line: number | null; column: number; whereabouts: string | null; depth: number; canApply: boolean }[];
}
