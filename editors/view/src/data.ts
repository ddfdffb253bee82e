/** What `src/ide/view.rs` sends. Every string may come from the instance, so each is only ever set as text. */
export interface Data {
  title: string;
  summary: string[];
  verdict: string;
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

export interface Graph {
  /** What a node stands for. */
  unit: 'variables' | 'clusters' | 'bags';
  nodes: { place: Place; size: number; conflict: boolean; members: string | null }[];
  /** Two nodes, the tightness, and whether it is in the conflict. */
  edges: [number, number, number, boolean][];
  hiddenEdges?: number;
  clusters: { nodes: number[]; density: number; tightness: number }[];
}

export interface Bag {
  /** Of its own variables. */
  place: Place;
  parent: number | null;
  size: number;
  /** More than 1 when several bags are drawn as one. */
  bags: number;
  separator: number;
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
