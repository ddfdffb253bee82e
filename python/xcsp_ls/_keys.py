# Generated from the Rust types by .ci/generate_types.py. Do not edit.

from __future__ import annotations

from typing import Any, Literal

from ._record import Record


class Improvement(Record):
    seconds: float
    """Since the run began."""
    objective: int | None
    bound: int | None
    solver: str


class Statistics(Record):
    nodes: int
    backtracks: int
    nogoods: int
    seconds: float
    shrinking_seconds: float | None = None
    """From `explain`: the time that making the conflict minimal took."""


class Run(Record):
    status: Literal["sat", "unsat", "optimal", "unknown", "unsupported"]
    solver: str
    objective: int | None
    bound: int | None
    """What is proved of the objective."""
    history: list[Improvement]
    stats: Statistics
    remarks: list[str]


class Origin(Record):
    """The key `origin` of a place."""

    file: str
    line: int
    column: int
    end_line: int
    bindings: dict[str, Any]
    """The loop variables at that moment."""
    expression: str | None = None
    """Its text, on one line."""


class Change(Record):
    variable: str
    from_: int | str
    to: int | str


class AimReached(Record):
    aim: str
    """"penalty", "changes", "distance" or "objective"."""
    value: int
    proved: bool
    """It is the best, given those before it, which are proved too."""


class FrontPoint(Record):
    objectives: list[int]
    values: dict[str, int | str]


class Nogood(Record):
    """No solution makes all of its literals true."""

    kind: str
    """"restart", "explanation" or "structural"."""
    literals: list[str]
    separator: list[str] | None = None
    """Of a structural one."""


class Fix(Record):
    """After this change of one number there is a solution, or a better one."""

    label: str
    line: int
    column: int
    old: int
    new: int
    smallest: bool
    """No smaller change of this number does it."""
    objective: int | None
    origin: Origin | None = None
    """Only for a pycsp3 model."""
    literal: bool | None = None
    """Only for a pycsp3 model: whether the place is that of a literal to edit."""


class Edit(Record):
    """After it there is a solution, or the example is one."""

    label: str
    file: str
    """The instance, the model, a module or the data."""
    line: int
    column: int
    old: str
    """Within one line."""
    new: str


class Deduction(Record):
    fact: str
    given: list[str]
    line: int | None


class Related(Record):
    message: str
    line: int
    column: int


class Bounds(Record):
    lower: int
    upper: int


class HypertreeDecomposition(Record):
    width: int
    bags: list[list[str]]
    edges: list[list[int]]
    covers: list[list[int]]
    """For each bag, positions in `scopes`."""
    scopes: list[list[str]]


class Decomposition(Record):
    method: str
    width: int
    max_separator: int
    bags: list[list[str]]
    edges: list[list[int]]
    """Pairs of positions in `bags`."""
    disconnected_bags: list[int]
    harmful_bags: list[int]


class Cluster(Record):
    variables: list[str]
    density: float
    tightness: float
    score: float
    hard: bool


class Link(Record):
    clusters: list[int]
    constraints: int


class Open(Record):
    """What is left after propagation."""

    variables: int
    treewidth: Bounds
    refuted: bool


class Setting(Record):
    """A key of `--set`."""

    key: str
    default: str
    choices: list[str]
    summary: str


class CountKeys(Record):
    file: str
    count: str
    """In decimal."""
    exact: bool
    """If not, `count` is a lower bound."""
    remarks: list[str] | None = None


class Place(Record):
    """Lines and columns start at 1."""

    label: str
    line: int
    column: int
    end_line: int
    variables: list[str]
    """The cells that it is about."""
    origin: Origin | None = None
    generated_line: int | None = None


class ObjectiveTerm(Record):
    """The terms of the first objective that one expression has made, or that are on the same arrays."""

    place: Place
    value: int


class TagCheck(Record):
    changes_answer: bool | None
    """Null if that was not decided."""
    text: str
    places: list[Place]
    """What is tagged, with its tag as the label. If the answer changes, only what rules out the better one."""
    objective_without: int | None
    """The best that was found without it."""


class Hotspot(Record):
    place: Place
    failures: int


class Step(Record):
    depth: int
    text: str
    """A sentence, which may count what it has no room for. `deductions` has all of it."""
    line: int | None
    deductions: list[Deduction]
    origin: Origin | None = None
    """Only for a pycsp3 model."""


class Diagnostic(Record):
    code: str
    severity: Literal["error", "warning", "information", "hint"]
    message: str
    line: int
    column: int
    related: list[Related]
    origin: Origin | None = None
    """Only for a pycsp3 model."""


class ClusterGraph(Record):
    acyclic: bool
    links: list[Link]
    closers: list[Place]
    """Constraints that close a cycle."""


class Pieces(Record):
    """The independent parts of the instance."""

    variables: list[list[str]]
    but_for: Place | None
    """The one constraint that joins them, if any."""
    tied_by_objective: bool


class Tie(Record):
    """The constraints that account for most of the width."""

    place: Place
    width_without: int


class Solver(Record):
    name: str
    complete: bool
    """Given the time, it decides every instance that it accepts."""
    summary: str
    settings: list[Setting]


class VerifyKeys(Record):
    file: str
    valid: bool
    violated: list[Place]
    faults: list[str]
    """For each of `violated`, a sentence with its figure or its values."""
    objective: int | None
    unsupported: bool
    """Part of the instance was not checked, so the solution is not called valid."""
    error: str | None = None
    """Why the solution could not be read."""


class Reformulation(Record):
    kind: str
    """Such as "symmetry", "binPacking" or "shortage". The manual lists them."""
    text: str
    places: list[Place]
    """The constraints that it was made from, or else the declarations of the variables that it is about."""


class FailureProfile(Record):
    """Where a search failed most. Each list has the worst first."""

    failures: int
    objective: int
    """Those that the bound on the objective caused."""
    constraints: list[Hotspot]
    groups: list[Hotspot]
    variables: list[Hotspot]
    clusters: list[Hotspot] | None = None
    """Only in the structure view."""
    search: str | None = None
    """Only in the structure view: which search it was."""


class SolveKeys(Record):
    file: str
    status: Literal["sat", "unsat", "optimal", "unknown", "unsupported"]
    solver: str
    objective: int | None
    bound: int | None
    """What is proved of the objective."""
    history: list[Improvement]
    stats: Statistics
    remarks: list[str]
    values: dict[str, int | str]
    """Empty if there is no solution."""
    value_sets: dict[str, list[int | str]] | None = None
    """From `sls`: any choice among these values is a solution too."""
    runs: list[Run] | None = None
    """Of each member of the suite."""
    reformulations: list[Reformulation]
    """What `auto` recognised in the model or derived from it. A run that ends at once looks for none."""
    changes: list[Change] | None = None
    """With `--near`."""
    penalty: int | None = None
    """With `--soft`: the weights of the broken wishes, added up."""
    violated: list[Place] | None = None
    """With `--soft`: the broken wishes."""
    objectives: list[int] | None = None
    """If there are several. `objective` is the first."""
    levels: list[AimReached] | None = None
    """What was aimed at, in order, if that is more than one objective."""
    front: list[FrontPoint] | None = None
    """For Pareto objectives: solutions of which none is as good as another on every objective."""
    front_complete: bool | None = None
    """Whether it is proved that no point is missing, and that each is on the front."""
    objective_terms: list[ObjectiveTerm] | None = None
    """If the objective is a sum of several kinds of term."""
    tag_check: TagCheck | None = None
    """With `--check-tags`."""
    profile: FailureProfile | None = None
    """With `--profile`."""
    derived: list[Nogood] | None = None
    """With `--nogoods`, or with `explain --solver`."""
    solutions: list[dict[str, int | str]] | None = None
    """With `--solutions`."""
    solutions_complete: bool | None = None
    """Whether `solutions` is proved to hold all that there are."""


class ExplainKeys(Record):
    file: str
    status: Literal["sat", "unsat", "optimal", "unknown", "unsupported"]
    solver: str
    objective: int | None
    bound: int | None
    """What is proved of the objective."""
    history: list[Improvement]
    stats: Statistics
    remarks: list[str]
    values: dict[str, int | str]
    """Empty if there is no solution."""
    value_sets: dict[str, list[int | str]] | None = None
    """From `sls`: any choice among these values is a solution too."""
    runs: list[Run] | None = None
    """Of each member of the suite."""
    reformulations: list[Reformulation]
    """What `auto` recognised in the model or derived from it. A run that ends at once looks for none."""
    changes: list[Change] | None = None
    """With `--near`."""
    penalty: int | None = None
    """With `--soft`: the weights of the broken wishes, added up."""
    violated: list[Place] | None = None
    """With `--soft`: the broken wishes."""
    objectives: list[int] | None = None
    """If there are several. `objective` is the first."""
    levels: list[AimReached] | None = None
    """What was aimed at, in order, if that is more than one objective."""
    front: list[FrontPoint] | None = None
    """For Pareto objectives: solutions of which none is as good as another on every objective."""
    front_complete: bool | None = None
    """Whether it is proved that no point is missing, and that each is on the front."""
    objective_terms: list[ObjectiveTerm] | None = None
    """If the objective is a sum of several kinds of term."""
    tag_check: TagCheck | None = None
    """With `--check-tags`."""
    profile: FailureProfile | None = None
    """With `--profile`."""
    derived: list[Nogood] | None = None
    """With `--nogoods`, or with `explain --solver`."""
    solutions: list[dict[str, int | str]] | None = None
    """With `--solutions`."""
    solutions_complete: bool | None = None
    """Whether `solutions` is proved to hold all that there are."""
    minimal: bool
    """Whether `conflict` is proved to need each of its constraints."""
    conflict: list[Place]
    """Whole constraints that cannot all hold."""
    repair: list[Place]
    """Whole constraints without which there is a solution."""
    repair_minimal: bool
    pins: list[str]
    """Those that the conflict needs."""
    parts: list[Place]
    """What the conflict needs of its constraints, and each template or shared list whose numbers that uses."""
    parts_minimal: bool
    domains: list[Place]
    domains_minimal: bool
    fixes: list[Fix]
    edits: list[Edit]
    """Changes of the user's text that mend it, the likeliest first."""
    edit_runs: int
    """How often a pycsp3 model was run again, to try them."""
    repair_parts: list[Place]
    steps: list[Step]
    steps_complete: bool
    nogoods: list[str]
    conflicts: list[list[Place]] | None = None
    """With `--conflicts`."""
    dead: dict[str, Any] | None = None
    """With `--dead-values`: for each variable that has any, its values that are in no solution."""


class AnalyzeKeys(Record):
    file: str
    variables: int
    constraints: int
    components: int
    treewidth: Bounds
    hypertree_width: Bounds | None
    hypertree_decomposition: HypertreeDecomposition | None
    decomposition: Decomposition
    clusters: list[Cluster]
    cluster_graph: ClusterGraph
    independent_set: list[str]
    dangling: list[str] | None
    cutset: list[str] | None
    declared_clusters: list[Cluster]
    recommended_solver: str | None
    lead_over_auto: int | None
    """How many times less work that solver needed in a short search."""
    open: Open | None
    pieces: Pieces | None
    tie: Tie | None
    slices: str | None
    """A sentence."""
    reformulations: list[Reformulation]
    """What `auto` can recognise in the model or derive from it."""
    remarks: list[str] | None = None


class CheckKeys(Record):
    file: str
    status: Literal["sat", "unsat", "optimal", "unknown", "unsupported"] | None = None
    solver: str | None = None
    objective: int | None = None
    bound: int | None = None
    """What is proved of the objective."""
    history: list[Improvement] | None = None
    stats: Statistics | None = None
    remarks: list[str] | None = None
    values: dict[str, int | str] | None = None
    """Empty if there is no solution."""
    value_sets: dict[str, list[int | str]] | None = None
    """From `sls`: any choice among these values is a solution too."""
    runs: list[Run] | None = None
    """Of each member of the suite."""
    reformulations: list[Reformulation] | None = None
    """What `auto` recognised in the model or derived from it. A run that ends at once looks for none."""
    changes: list[Change] | None = None
    """With `--near`."""
    penalty: int | None = None
    """With `--soft`: the weights of the broken wishes, added up."""
    violated: list[Place] | None = None
    """With `--soft`: the broken wishes."""
    objectives: list[int] | None = None
    """If there are several. `objective` is the first."""
    levels: list[AimReached] | None = None
    """What was aimed at, in order, if that is more than one objective."""
    front: list[FrontPoint] | None = None
    """For Pareto objectives: solutions of which none is as good as another on every objective."""
    front_complete: bool | None = None
    """Whether it is proved that no point is missing, and that each is on the front."""
    objective_terms: list[ObjectiveTerm] | None = None
    """If the objective is a sum of several kinds of term."""
    tag_check: TagCheck | None = None
    """With `--check-tags`."""
    profile: FailureProfile | None = None
    """With `--profile`."""
    derived: list[Nogood] | None = None
    """With `--nogoods`, or with `explain --solver`."""
    solutions: list[dict[str, int | str]] | None = None
    """With `--solutions`."""
    solutions_complete: bool | None = None
    """Whether `solutions` is proved to hold all that there are."""
    minimal: bool | None = None
    """Whether `conflict` is proved to need each of its constraints."""
    conflict: list[Place] | None = None
    """Whole constraints that cannot all hold."""
    repair: list[Place] | None = None
    """Whole constraints without which there is a solution."""
    repair_minimal: bool | None = None
    pins: list[str] | None = None
    """Those that the conflict needs."""
    parts: list[Place] | None = None
    """What the conflict needs of its constraints, and each template or shared list whose numbers that uses."""
    parts_minimal: bool | None = None
    domains: list[Place] | None = None
    domains_minimal: bool | None = None
    fixes: list[Fix] | None = None
    edits: list[Edit] | None = None
    """Changes of the user's text that mend it, the likeliest first."""
    edit_runs: int | None = None
    """How often a pycsp3 model was run again, to try them."""
    repair_parts: list[Place] | None = None
    steps: list[Step] | None = None
    steps_complete: bool | None = None
    nogoods: list[str] | None = None
    conflicts: list[list[Place]] | None = None
    """With `--conflicts`."""
    dead: dict[str, Any] | None = None
    """With `--dead-values`: for each variable that has any, its values that are in no solution."""
    diagnostics: list[Diagnostic]
