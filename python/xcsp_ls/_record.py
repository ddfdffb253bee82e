"""JSON objects as Python objects."""

from __future__ import annotations

from typing import Any

#: Their keys are the model's names, so they stay dicts.
BY_NAME = frozenset({"values", "value_sets", "solutions", "dead", "bindings"})
#: The class of the objects under each key that has one of its own.
KINDS: dict[str, type[Record]] = {}


class Record:
    """A JSON object, whose keys are its attributes. `record["key"]` works too."""

    def __init__(self, fields: dict[str, Any]) -> None:
        vars(self).update({key: converted(key, value) for key, value in fields.items()})

    def __getattr__(self, name: str) -> Any:
        # A key may be a word of Python's own, as `from` is.
        if name.endswith("_") and name[:-1] in vars(self):
            return vars(self)[name[:-1]]
        raise AttributeError(f"{type(self).__name__} has no `{name}`")

    def __getitem__(self, key: str) -> Any:
        return vars(self)[key]

    def __contains__(self, key: str) -> bool:
        return key in vars(self)

    def get(self, key: str, default: Any = None) -> Any:
        return vars(self).get(key, default)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{key}={value!r}' for key, value in vars(self).items())})"


def converted(key: str, value: Any) -> Any:
    if key in BY_NAME:
        return value
    if isinstance(value, list):
        return [converted(key, item) for item in value]
    return KINDS.get(key, Record)(value) if isinstance(value, dict) else value
