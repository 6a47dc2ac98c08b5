"""Options that are declared once, and checked alike whichever front end they come from."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import Any, ClassVar, Generic, Self, TypeVar, overload

from planning_ksearch.errors import OptionError

Value = TypeVar("Value")


class Option(Generic[Value]):
    """An attribute of an `Options` class. The class gives its default, and an object its checked value.

    `check(name, given)` returns that value or raises OptionError. An option with a `help` is also a flag of the
    command line, whose text goes through `parse`. `metavar` or `choices` stand for that text. A default of `...`
    means that the option is required, and one of `()` that its flag may be repeated and gives a list.
    """

    def __init__(
        self,
        default: object,
        check: Callable[[str, Any], Value],
        help: str | None = None,
        *,
        metavar: str | None = None,
        choices: Collection[str] = (),
        parse: Callable[[str], object] = str,
    ) -> None:
        self.default, self.check, self.help = default, check, help
        self.metavar, self.choices, self.parse = metavar, choices, parse

    @overload
    def __get__(self, options: None, kind: type) -> Any: ...
    @overload
    def __get__(self, options: Options, kind: type) -> Value: ...
    def __get__(self, options: Options | None, kind: type) -> Any:
        return self.default  # an object's own attribute hides this


class Options:
    """Checked values. `spell` names an option in errors as the user wrote it, such as `--max-cost`."""

    declared: ClassVar[dict[str, Option[Any]]] = {}

    def __init_subclass__(cls) -> None:
        own = {name: value for name, value in vars(cls).items() if isinstance(value, Option)}
        inherited = {name: option for base in cls.__bases__ for name, option in getattr(base, "declared", {}).items()}
        cls.declared = own | {name: option for name, option in inherited.items() if name not in own}

    def __init__(self, given: Mapping[str, Any], spell: Callable[[str], str] = str) -> None:
        """Names in `given` that are no options are passed over, so a function can hand in its `locals()`."""
        self.given, self.spell = {name: given[name] for name in self.declared if name in given}, spell
        for name, option in self.declared.items():
            value = option.check(spell(name), self.given.get(name, option.default))
            if option.choices and value is not None and value not in option.choices:
                raise OptionError(f"unknown {name} {value!r}; choose from {', '.join(option.choices)}")
            setattr(self, name, value)
        self.check()

    def check(self) -> None:
        """Refuse the options that cannot go together."""

    def but(self, **changes: Any) -> Self:
        return type(self)(self.given | changes, self.spell)
