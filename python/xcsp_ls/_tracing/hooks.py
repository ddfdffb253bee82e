"""Wraps pycsp3's internals so that each variable and constraint remembers its origin. They change nothing else."""

from __future__ import annotations

import importlib
import importlib.abc
import importlib.util
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from .stack import Origin, Stack

ORIGIN = "_xcsp_ls_origin"
#: On a constraint that pycsp3 has merged from others: those others.
MERGED = "_xcsp_ls_merged"
#: On a sum and on an objective: its terms, with the origin of the sum that each came from.
TERMS = "_xcsp_ls_terms"
#: On a declaration: what the user's names stood for there.
SCOPE = "_xcsp_ls_scope"


def origin_of(thing: object) -> Origin | None:
    return getattr(thing, "__dict__", {}).get(ORIGIN)


class Queued(tuple[Any, ...]):
    """The operands of an `in`. Python makes its result a bool, so pycsp3 builds the constraint later."""


class Hooks:
    def __init__(self) -> None:
        self.stack = Stack()
        #: A trial of an edit needs no origins.
        self.is_wanted = True
        #: Why nothing is traced.
        self.failure: str | None = None
        #: Each XML element that has been written since this was last emptied, with the entity that it is for.
        self.written: list[tuple[Any, Any]] = []
        #: It goes before the stack, while pycsp3 builds what the user asked for earlier.
        self.deferred: Origin | None = None
        self.last_dequeued: Origin | None = None
        #: Those that were posted since the model was last solved. pycsp3 keeps only the last.
        self.objectives: list[Any] = []

    def here(self) -> Origin | None:
        try:
            return self.deferred or self.stack.origin(sys._getframe(2))
        except Exception as error:  # The model must run as it would without us.
            self.failure = repr(error)
            return None

    def install(self) -> None:
        try:
            entities = importlib.import_module("pycsp3.classes.entities")
            functions = importlib.import_module("pycsp3.functions")
            self.stack.satisfy = functions.satisfy.__code__
            self.trace_writing(importlib.import_module("pycsp3.tools.xcsp"))
            for name in ("ECtr", "EMetaCtr", "ESlide", "EVar", "EVarArray", "EObjective", "EAnnotation"):
                self.trace_creation(getattr(entities, name))
            self.trace_scopes(entities.EVarArray, entities.EVar)
            self.trace_expressions(importlib.import_module("pycsp3.classes.nodes").Node, functions)
            self.trace_negations(importlib.import_module("pycsp3.classes.main.variables").Variable, functions)
            self.trace_membership(functions)
            self.trace_auxiliaries(importlib.import_module("pycsp3.classes.main.constraints")._Auxiliary)
            self.trace_merging(entities)
            self.trace_sums(importlib.import_module("pycsp3.classes.main.constraints"))
            self.trace_objectives(functions, entities)
        except Exception as error:
            self.failure = repr(error)

    def trace_writing(self, writer: Any) -> None:
        make_element = writer._element

        def traced(name: Any, entity: Any = None, *arguments: Any, **keywords: Any) -> Any:
            element = make_element(name, entity, *arguments, **keywords)
            if entity is not None:
                self.written.append((element, entity))
            return element

        writer._element = traced

    def trace_creation(self, kind: Any) -> None:
        initialise = kind.__init__

        def traced(entity: Any, *arguments: Any, **keywords: Any) -> None:
            initialise(entity, *arguments, **keywords)
            entity.__dict__[ORIGIN] = self.here()

        kind.__init__ = traced

    def trace_scopes(self, *kinds: Any) -> None:
        def tracing(initialise: Callable[..., None]) -> Callable[..., None]:
            def traced(entity: Any, *arguments: Any, **keywords: Any) -> None:
                initialise(entity, *arguments, **keywords)
                entity.__dict__[SCOPE] = self.stack.scope(sys._getframe())

            return traced

        for kind in kinds:
            kind.__init__ = tracing(kind.__init__)

    def trace_expressions(self, node_class: Any, functions: Any) -> None:
        initialise, make_intension = node_class.__init__, functions._Intension

        def traced_node(node: Any, *arguments: Any, **keywords: Any) -> None:
            initialise(node, *arguments, **keywords)
            # A leaf is never a constraint, and most nodes are leaves.
            if isinstance(node.__dict__.get("cnt", []), list):
                node.__dict__[ORIGIN] = self.here()

        def traced_intension(node: Any) -> Any:
            origin = origin_of(node)
            return self.on_behalf_of(origin, make_intension, node) if origin else make_intension(node)

        node_class.__init__, functions._Intension = traced_node, traced_intension

    def trace_negations(self, variable_class: Any, functions: Any) -> None:
        """`~b` is a copy of the variable, which becomes an expression only when it is posted."""
        negate, to_expression = variable_class.__invert__, functions._01_to_node

        def traced_negation(variable: Any) -> Any:
            negation = negate(variable)
            negation.__dict__[ORIGIN] = self.here()
            return negation

        def traced_posting(posted: Any) -> Any:
            origin = origin_of(posted) if isinstance(posted, variable_class) else None
            return self.on_behalf_of(origin, to_expression, posted) if origin else to_expression(posted)

        variable_class.__invert__, functions._01_to_node = traced_negation, traced_posting

    def on_behalf_of(self, origin: Origin | None, function: Callable[..., Any], *arguments: Any) -> Any:
        earlier, self.deferred = self.deferred, origin
        try:
            return function(*arguments)
        finally:
            self.deferred = earlier

    def trace_membership(self, functions: Any) -> None:
        hooks, plain_queue, interpret = self, functions.queue_in, functions._bool_interpretation_for_in

        class Queue(deque[Any]):
            def append(self, operands: Any) -> None:
                queued = Queued(operands)
                queued.__dict__[ORIGIN] = hooks.here()
                super().append(queued)

            def popleft(self) -> Any:
                queued = super().popleft()
                hooks.last_dequeued = origin_of(queued)
                return queued

        queue = Queue(plain_queue)
        for name, module in list(sys.modules.items()):
            if name.startswith("pycsp3.") and vars(module).get("queue_in") is plain_queue:
                vars(module)["queue_in"] = queue
        functions._bool_interpretation_for_in = lambda *given: self.on_behalf_of(self.last_dequeued, interpret, *given)

    def trace_auxiliaries(self, auxiliary: Any) -> None:
        """The constraint that defines an auxiliary variable is built last, and belongs where the variable was made."""
        make_variable = auxiliary.new_var

        def traced_variable(*arguments: Any) -> Any:
            variable = make_variable(*arguments)
            variable.__dict__[ORIGIN] = self.here()
            return variable

        def deferring(collect: Callable[[Any], Any]) -> Callable[[Any], Iterator[Any]]:
            def traced(owner: Any) -> Iterator[Any]:
                earlier = self.deferred
                try:
                    for definition in collect(owner):
                        self.deferred = origin_of(definition[1])
                        yield definition
                finally:
                    self.deferred = earlier

            return traced

        auxiliary.new_var = traced_variable
        for name in ("get_collected_and_clear", "get_collected_extension_and_clear"):
            setattr(auxiliary, name, deferring(getattr(auxiliary, name)))

    def trace_merging(self, entities: Any) -> None:
        """A group of `x == value` becomes one `instantiation`, which then takes the group's attributes."""
        copy_attributes = entities.ECtr.copy_basic_attributes_of

        def traced(entity: Any, other: Any) -> Any:
            if isinstance(other, entities.EGroup):
                entity.__dict__[MERGED] = other.entities
            return copy_attributes(entity, other)

        entities.ECtr.copy_basic_attributes_of = traced

    def trace_sums(self, constraints: Any) -> None:
        """`Sum(a) + Sum(b)` becomes one sum, which would forget where its terms came from."""
        partial = constraints.PartialConstraint
        initialise, combine = partial.__init__, partial.combine_partial_objects

        def traced(own: Any, constraint: Any) -> None:
            initialise(own, constraint)
            if isinstance(constraint, constraints.ConstraintSum):
                listed = constraint.arguments[constraints.TypeCtrArg.LIST].content
                own.__dict__[TERMS] = ([(list.copy(listed), self.here())], None) if isinstance(listed, list) else None

        def traced_combination(first: Any, operator: Any, second: Any) -> Any:
            known = tuple(getattr(operand, "__dict__", {}).get(TERMS) for operand in (first, second))
            whole = combine(first, operator, second)
            if isinstance(whole, partial):
                whole.__dict__[TERMS] = ([], known)
            return whole

        partial.__init__, partial.combine_partial_objects = traced, staticmethod(traced_combination)

    def trace_objectives(self, functions: Any, entities: Any) -> None:
        optimise = functions._optimize

        def traced(term: Any, *arguments: Any) -> Any:
            # After `clear()` or `unpost()` there is none to replace.
            earlier = self.objectives if entities.ObjEntities.items else []
            entity = optimise(term, *arguments)
            if isinstance(entity, entities.EObjective):
                entity.__dict__[TERMS] = term
                self.objectives = [*earlier, entity]
            return entity

        functions._optimize = traced


class ImportWatcher(importlib.abc.MetaPathFinder):
    def __init__(self, then: Callable[[], None]) -> None:
        self.then = then
        self.is_searching = False

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name != "pycsp3" or self.is_searching:
            return None
        self.is_searching = True
        try:
            found = importlib.util.find_spec(name)
        finally:
            self.is_searching = False
        if found and found.loader:
            loader: Any = found.loader
            execute = loader.exec_module

            def execute_and_report(module: ModuleType) -> None:
                execute(module)
                if module.__name__ == "pycsp3":
                    self.then()

            loader.exec_module = execute_and_report
        return found


def when_pycsp3_is_imported(then: Callable[[], None]) -> None:
    """We never import it first: it reads the command line and the model's data as it loads."""
    if "pycsp3" in sys.modules:
        then()
    else:
        sys.meta_path.insert(0, ImportWatcher(then))
