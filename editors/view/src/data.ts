/** What `src/ide/view.rs` sends. Every string may come from the instance, so each is only ever set as text. */
export interface Data {
  title: string;
  summary: string[];
  verdict: string;
  profile: Profile | null;
  overview: Overview;
  graph: Graph;
  tree: Bag[];
  conflict: Place[];
  runs: Run[];
}

/** Lines and columns start at 1. */
export interface Place {
  label: string;
  line: number;
  column: number;
}

/** Where a search failed most, the worst first. */
export interface Profile {
  search: string;
  failures: number;
  groups: Hotspot[];
  constraints: Hotspot[];
  variables: Hotspot[];
  clusters?: Hotspot[];
}

export interface Hotspot {
  place: Place;
  failures: number;
}

/** Variables by number, in order, with both ends included. */
export type Ranges = [number, number][];

/** `src/ide/overview.rs` describes each field. */
export interface Overview {
  arrays: ArrayOverview[];
  rows: Row[];
}

export interface ArrayOverview {
  place: Place;
  note: string | null;
  shape: number[];
  variables: Ranges;
  cells: (number | null)[] | null;
  singles: Place[] | null;
}

export interface Row {
  place: Place;
  note: string | null;
  count: number;
  variables: Ranges;
  conflict: boolean;
  children: Row[];
}

export interface Graph {
  /** What a node stands for. */
  unit: 'variables' | 'clusters' | 'bags';
  nodes: { place: Place; size: number; conflict: boolean; hard: boolean; members: string | null }[];
  /** Two nodes, the tightness, and whether it is in the conflict. */
  edges: [number, number, number, boolean][];
  hiddenEdges?: number;
  clusters: { nodes: number[]; hard: boolean; density: number; tightness: number }[];
}

export interface Bag {
  /** Of its own variables. */
  place: Place;
  parent: number | null;
  size: number;
  /** More than 1 when several bags are drawn as one. */
  bags: number;
  separator: number;
  /** The variables of its separator, in the model's terms. */
  linkedBy: string;
  state: 'connected' | 'disconnected' | 'harmful';
  members: string;
}

export interface Run {
  solver: string;
  status: string;
  seconds: number;
  nodes: number;
  backtracks: number;
  nogoods: number;
}
