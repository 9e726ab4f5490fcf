"""A `NamedTuple` for the engine's own values, which is several times quicker to define.

`typing` compiles a constructor for each class. A run defines some fifty, and that was a tenth of its start.
Its constructor is the quicker one, so what is made for each message or book keeps it, as do the results.
"""

from operator import itemgetter
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from typing import NamedTuple as NamedTuple
else:

    class _WithFields(type):
        def __new__(cls, name: str, bases: tuple[type, ...], namespace: dict[str, Any]) -> type:
            made = super().__new__(cls, name, bases, {**namespace, "__slots__": ()})
            made._fields = made.__match_args__ = tuple(made.__annotations__)
            made._field_defaults = {field: namespace[field] for field in made._fields if field in namespace}
            for index, field in enumerate(made._fields):
                setattr(made, field, property(itemgetter(index)))
            return made

    class NamedTuple(tuple, metaclass=_WithFields):
        def __new__(cls, *values: Any, **named: Any) -> Any:
            if named or len(values) != len(cls._fields):
                rest, known = cls._fields[len(values) :], cls._field_defaults | named
                if not rest or not named.keys() <= set(rest) <= known.keys():
                    raise TypeError(f"{cls.__name__} takes {', '.join(cls._fields)}, each once")
                values += tuple(map(known.__getitem__, rest))
            return tuple.__new__(cls, values)

        def _replace(self, **changes: Any) -> Any:
            changed = tuple.__new__(type(self), map(changes.pop, self._fields, self))
            if changes:
                raise ValueError(f"{type(self).__name__} has no field {min(changes)}")
            return changed

        def _asdict(self) -> dict[str, Any]:
            return dict(zip(self._fields, self, strict=True))

        def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
            return type(self), tuple(self)

        def __repr__(self) -> str:
            return f"{type(self).__name__}({', '.join(f'{key}={v!r}' for key, v in self._asdict().items())})"
