// Generated from the Rust types by .ci/generate_types.py. Do not edit.

export type AnyType =
  | Argument
  | GivenValue
  | PageFormat
  | Applied
  | InputFix
  | Shown
  | ShownGenerated
  | Link
  | Origin
  | ShownResults
  | ResultsPage
  | KeptSolution
  | FrontChart
  | ChartPoint
  | Curve
  | Point
  | Picture
  | Lane
  | Heading
  | Task
  | Item
  | Mark
  | Overload
  | Schedule
  | Rectangle
  | Rectangles
  | Stop
  | Tour
  | Bin
  | Content
  | Bins
  | Grid
  | Section
  | SectionKind
  | Entry
  | Stroke
  | Ink
  | ShownStructure
  | StructurePage
  | FailureProfile
  | Hotspot
  | Place
  | Overview
  | ArrayOverview
  | Row
  | Graph
  | Unit
  | Node
  | Outline
  | Bag
  | BagState
  | Run
  | Solvers
  | Solver
  | Setting
  | Status
  | Report
  | ResultsOffer
  | Occasion;
export type GivenValue = string | number;
export type PageFormat = ("html" | "text") | "data";
export type Picture =
  | (Schedule & {
      kind: "schedule";
    })
  | (Rectangles & {
      kind: "rectangles";
    })
  | (Tour & {
      kind: "tour";
    })
  | (Bins & {
      kind: "bins";
    })
  | (Grid & {
      kind: "grid";
    })
  | {
      kind: "table";
      items: Item[];
    };
/**
 * Where there is room to show only one, the first counts.
 */
export type Mark = ("conflict" | "pinned" | "changed") | "asked" | "clue" | "free";
export type SectionKind = "places" | "steps" | "fixes";
export type Ink = "plain" | "title" | "faint" | "bar" | "conflict" | "pinned" | "changed" | "clue";
/**
 * What a node stands for.
 */
export type Unit = "variables" | "clusters" | "bags";
export type BagState = "connected" | "disconnected" | "harmful";
/**
 * Why the results are shown.
 */
export type Occasion = ("asked" | "steps" | "suite") | "solved";

/**
 * The one argument of every command.
 */
export interface Argument {
  uri?: string | null;
  solver?: string | null;
  variable?: string | null;
  /**
   * The variables to choose from, when `variable` is left out.
   */
  among?: string[];
  value?: GivenValue | null;
  method?: string | null;
  /**
   * Its place among the fixes, from 0.
   */
  fix?: number | null;
  /**
   * Its place among the edits, from 0.
   */
  edit?: number | null;
  /**
   * The paths of the files whose text in the editor is not yet on the disk.
   */
  unsaved?: string[];
  text?: string | null;
  /**
   * The number of a kept solution.
   */
  solution?: number | null;
  /**
   * How many alternatives.
   */
  count?: number | null;
  /**
   * A class, an id or a line, and perhaps `=WEIGHT`.
   */
  what?: string | null;
  /**
   * Of a solution's file, or only its ending: `csv`, `json` or `xml`.
   */
  name?: string | null;
  /**
   * Of a pycsp3 model, from 1.
   */
  line?: number | null;
  /**
   * With false, a page is only returned.
   */
  open?: boolean | null;
  format?: PageFormat | null;
  /**
   * Of a text, in columns.
   */
  width?: number | null;
  /**
   * For a pycsp3 model. By default, the last that were given.
   */
  arguments?: string[] | null;
  python?: string | null;
  /**
   * Which `solve()` of a script to look at: its number from 1, or `unsat`. By default, the last that was chosen.
   */
  solve?: GivenValue | null;
  /**
   * A command to go on with once the model has run. It gets the same arguments.
   */
  then?: string | null;
}
/**
 * From a command that edits.
 */
export interface Applied {
  applied: boolean;
  /**
   * A `WorkspaceEdit`, for a client that applies none.
   */
  edit?: {
    [k: string]: unknown;
  };
}
/**
 * The `data` of a diagnostic in a model's data or module. It is also the argument of the `xcsp.fix` that mends it.
 */
export interface InputFix {
  title: string;
  /**
   * Of the model.
   */
  uri: string;
  edit: number;
}
/**
 * From a command that shows a text or opens a file.
 */
export interface Shown {
  uri?: string | null;
  text?: string | null;
}
/**
 * The XCSP3 that a model has generated.
 */
export interface ShownGenerated {
  text: string;
  /**
   * That of what the asked line of the model made, or else the nearest line above it.
   */
  line: number;
  links: Link[];
  /**
   * Of the file that it was written to, for a client that is no plugin of ours.
   */
  uri?: string | null;
}
/**
 * From some generated lines to the Python that made them.
 */
export interface Link {
  line: number;
  end_line: number;
  origin: Origin | null;
}
/**
 * The key `origin` of a place.
 */
export interface Origin {
  file: string;
  line: number;
  column: number;
  end_line: number;
  /**
   * The loop variables at that moment.
   */
  bindings: {
    [k: string]: unknown;
  };
  /**
   * Its text, on one line.
   */
  expression?: string | null;
}
/**
 * It has the keys of the `format` that was asked for.
 */
export interface ShownResults {
  html?: string | null;
  data?: ResultsPage | null;
  lines?: Stroke[][];
  isOutdated: boolean;
}
export interface ResultsPage {
  title: string;
  /**
   * The answer to the last request comes first.
   */
  sentences: string[];
  /**
   * What the search used, or could have.
   */
  notes: string[];
  isRunning: boolean;
  hasSolution: boolean;
  hasPins: boolean;
  /**
   * `xcsp.back` leads from it to the main answer.
   */
  hasSideAnswer: boolean;
  hasWishes: boolean;
  /**
   * Without a side answer, `xcsp.back` leads to this solution.
   */
  wayBack: number | null;
  solutions: KeptSolution[];
  front: FrontChart | null;
  curve: Curve | null;
  pictures: Picture[];
  /**
   * A sentence on each thing for which there was no room.
   */
  leftOut: string[];
  report: Section[];
  /**
   * The first row is the heading.
   */
  suite: string[][];
  suiteRemarks: string[];
  /**
   * The text of some lines, by number, for a page outside an editor.
   */
  excerpts?: {
    /**
     * This interface was referenced by `undefined`'s JSON-Schema definition
     * via the `patternProperty` "^\d+$".
     */
    [k: string]: string;
  } | null;
}
/**
 * An answer that `xcsp.choose` and `xcsp.compare` know by its number.
 */
export interface KeptSolution {
  number: number;
  label: string;
  isShown: boolean;
  isCompared: boolean;
}
export interface FrontChart {
  /**
   * For each objective.
   */
  isMinimised: boolean[];
  points: ChartPoint[];
}
export interface ChartPoint {
  /**
   * That of its solution.
   */
  number: number;
  objectives: number[];
}
export interface Curve {
  isMinimised: boolean;
  /**
   * Where the time axis ends.
   */
  seconds: number;
  points: Point[];
}
export interface Point {
  seconds: number;
  objective: number | null;
  bound: number | null;
  solver: string;
}
/**
 * All the resources, on one scale of time, since a precedence may tie any two of their tasks.
 */
export interface Schedule {
  /**
   * The arrays that the tasks start at, as `s[]`. Empty if they start at single variables.
   */
  axis: string;
  /**
   * @minItems 2
   * @maxItems 2
   */
  span: [number, number];
  /**
   * In a conflict nothing has a place, so each task is drawn as early and as small as it can be.
   */
  isConflict: boolean;
  lanes: Lane[];
}
export interface Lane {
  heading: Heading;
  /**
   * Those that take time and some of the resource, by their starts.
   */
  tasks: Task[];
  rows: number;
  /**
   * Of a `cumulative`: the load from each of these times on.
   */
  profile: [number, number][];
  limit: number | null;
  overload: Overload | null;
}
/**
 * Names a picture, or a lane of one, and says where it is written. Lines and columns start at 1.
 */
export interface Heading {
  title: string;
  note: string | null;
  line: number;
  column: number;
}
export interface Task {
  item: Item;
  start: number;
  end: number;
  /**
   * Later than `end` only in a conflict.
   */
  latestEnd: number;
  height: number | null;
  /**
   * The tasks of one row do not overlap.
   */
  row: number;
  colour: number;
}
/**
 * A variable or another term, wherever it is drawn.
 */
export interface Item {
  name: string;
  /**
   * As the user would write it. In a conflict it may be what is left to choose from; else empty if not known.
   */
  value: string;
  line: number;
  column: number;
  /**
   * Only a variable can be pinned or asked about.
   */
  isExpression?: boolean;
  marks?: Mark[];
  /**
   * Its value in the solution before, if that differs.
   */
  was?: string | null;
}
/**
 * The stretch of time that a conflict is about.
 */
export interface Overload {
  /**
   * @minItems 2
   * @maxItems 2
   */
  span: [number, number];
  text: string;
}
export interface Rectangles {
  heading: Heading;
  /**
   * The arrays that the two coordinates come from.
   *
   * @minItems 2
   * @maxItems 2
   */
  axes: [string, string];
  /**
   * Those that have an area, and in a conflict a known place.
   */
  boxes: Rectangle[];
}
export interface Rectangle {
  item: Item;
  /**
   * @minItems 2
   * @maxItems 2
   */
  origin: [number, number];
  /**
   * @minItems 2
   * @maxItems 2
   */
  size: [number, number];
  colour: number;
}
export interface Tour {
  heading: Heading;
  /**
   * In the order of the visit, from the lowest node. The last leads back to the first.
   */
  stops: Stop[];
  /**
   * The nodes that loop on themselves.
   */
  skipped: Stop[];
}
export interface Stop {
  node: number;
  item: Item;
}
export interface Bins {
  heading: Heading;
  /**
   * "bin", "row" or "column".
   */
  noun: string;
  /**
   * Those that are declared, or else those that hold something.
   */
  bins: Bin[];
}
export interface Bin {
  number: number;
  load: number;
  limit: number | null;
  /**
   * In a conflict, only those that can go nowhere else.
   */
  contents: Content[];
}
export interface Content {
  item: Item;
  size: number;
  colour: number;
}
export interface Grid {
  heading: Heading;
  /**
   * The size of each dimension. With one it is a list; with more than two, a grid for each leading index.
   */
  shape: number[];
  /**
   * In row-major order, and only the first rows of a large array. `None` where the array has no variable.
   */
  cells: (Item | null)[];
  /**
   * For each dimension, the names of its indexes. Empty where it has none.
   */
  labels: string[][];
  /**
   * The height and width of the boxes that tile it, if an `allDifferent` holds in each.
   *
   * @minItems 2
   * @maxItems 2
   */
  boxes: [number, number] | null;
  /**
   * Its values in order, if they are so few and so often repeated that a colour for each shows a pattern.
   */
  palette: string[];
  /**
   * The value that only fills its rows up.
   */
  padding: string | null;
}
export interface Section {
  title: string;
  kind: SectionKind;
  entries: Entry[];
}
/**
 * Lines and columns start at 1.
 */
export interface Entry {
  text: string;
  note: string | null;
  line: number | null;
  column: number;
  /**
   * "line 12, for d = 3", unless the text says it.
   */
  whereabouts: string | null;
  /**
   * How many cases it lies in.
   */
  depth: number;
  /**
   * It is a fix that `xcsp.fix` can make.
   */
  canApply: boolean;
  /**
   * The `what` with which `xcsp.wish` makes a wish of it.
   */
  wish?: string | null;
}
export interface Stroke {
  text: string;
  ink: Ink;
  /**
   * Where what it shows is written.
   *
   * @minItems 2
   * @maxItems 2
   */
  place?: [number, number] | null;
  variable?: string | null;
  /**
   * The `what` with which `xcsp.wish` makes a wish of it.
   */
  wish?: string | null;
  /**
   * The number of the kept solution that it stands for.
   */
  solution?: number | null;
}
export interface ShownStructure {
  html: string | null;
  data: StructurePage;
}
/**
 * Every string may come from the instance, so the page only ever sets one as text.
 */
export interface StructurePage {
  title: string;
  summary: string[];
  profile: FailureProfile | null;
  verdict: string;
  overview: Overview;
  graph: Graph;
  tree: Bag[];
  conflict: Place[];
  runs: Run[];
}
/**
 * Where a search failed most. Each list has the worst first.
 */
export interface FailureProfile {
  failures: number;
  /**
   * Those that the bound on the objective caused.
   */
  objective: number;
  constraints: Hotspot[];
  groups: Hotspot[];
  variables: Hotspot[];
  /**
   * Only in the structure view.
   */
  clusters?: Hotspot[] | null;
  /**
   * Only in the structure view: which search it was.
   */
  search?: string | null;
}
export interface Hotspot {
  place: Place;
  failures: number;
}
/**
 * Lines and columns start at 1.
 */
export interface Place {
  label: string;
  line: number;
  column: number;
  end_line: number;
  /**
   * The cells that it is about.
   */
  variables: string[];
  origin?: Origin | null;
  generated_line?: number | null;
}
/**
 * `editors/view/src/data.ts` describes its JSON.
 */
export interface Overview {
  arrays: ArrayOverview[];
  rows: Row[];
}
/**
 * The single variables count as one more array.
 */
export interface ArrayOverview {
  place: Place;
  note: string | null;
  shape: number[];
  /**
   * The numbers of its variables, as ranges with both ends included.
   */
  variables: [number, number][];
  /**
   * The variable of each cell, unless they simply follow each other.
   */
  cells: (number | null)[] | null;
  /**
   * Of the single variables.
   */
  singles: Place[] | null;
}
export interface Row {
  place: Place;
  note: string | null;
  /**
   * Of its constraints.
   */
  count: number;
  variables: [number, number][];
  conflict: boolean;
  children: Row[];
}
export interface Graph {
  unit: Unit;
  nodes: Node[];
  /**
   * Two nodes, the tightness, and whether it is in the conflict.
   */
  edges: [number, number, number, boolean][];
  hiddenEdges: number;
  clusters: Outline[];
}
export interface Node {
  place: Place;
  size: number;
  conflict: boolean;
  hard: boolean;
  members: string | null;
}
/**
 * Of a cluster.
 */
export interface Outline {
  nodes: number[];
  hard: boolean;
  density: number;
  tightness: number;
}
export interface Bag {
  place: Place;
  parent: number | null;
  size: number;
  /**
   * More than 1 when several bags are drawn as one.
   */
  bags: number;
  separator: number;
  /**
   * The variables of its separator, in the model's terms.
   */
  linkedBy: string;
  state: BagState;
  members: string;
}
/**
 * Of a member of the suite.
 */
export interface Run {
  solver: string;
  status: string;
  seconds: number;
  nodes: number;
  backtracks: number;
  nogoods: number;
}
export interface Solvers {
  solvers: Solver[];
}
export interface Solver {
  name: string;
  /**
   * Given the time, it decides every instance that it accepts.
   */
  complete: boolean;
  summary: string;
  settings: Setting[];
}
/**
 * A key of `--set`.
 */
export interface Setting {
  key: string;
  default: string;
  choices: string[];
  summary: string;
}
/**
 * The notification `xcsp/status`.
 */
export interface Status {
  uri: string;
  /**
   * A model counts as an instance, whether it has been run or not.
   */
  isXcsp: boolean;
  treewidth: string | null;
  running: string | null;
  verdict: string | null;
  standing: string | null;
  isOutdated: boolean;
  /**
   * "grid.json has changed".
   */
  outdatedBy: string | null;
  /**
   * It is a model that has not been run as it is now.
   */
  needsRun: boolean;
  /**
   * Another number for each run of a model.
   */
  run: number | null;
}
/**
 * The notification `xcsp/report`: a table or a proof, for a window with a fixed-width font.
 */
export interface Report {
  uri: string;
  title: string;
  text: string;
}
/**
 * The notification `xcsp/showResults`: the client should fetch the results and show them.
 */
export interface ResultsOffer {
  uri: string;
  occasion: Occasion;
}
