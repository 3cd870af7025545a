"""Classes made at run time. Each one's name holds its parameters, so pickle finds it anywhere."""

import re
from typing import Any, TypeVar

_Class = TypeVar("_Class", bound=type)
_classes: dict[str, Any] = {}


def _name(base: type, parameters: dict[str, int]) -> str:
    return f"{base.__name__}({','.join(f'{key}={value}' for key, value in parameters.items())})"


def subclass(base: _Class, parameters: dict[str, int], **attributes: Any) -> _Class:
    """The one subclass of `base` with these parameters. `base._define(**parameters)` gives it."""
    name = _name(base, parameters)
    if name not in _classes:
        names = {"__module__": __name__, "name": name.lower(), "_state_names": (name,)}
        _classes.setdefault(name, type(name, (base,), {**names, **parameters, **attributes}))
    cls: _Class = _classes[name]
    return cls


def __getattr__(name: str) -> Any:
    import prng

    match = re.fullmatch(r"(\w+)\((.*)\)", name)
    if not match or not hasattr(getattr(prng, match[1], None), "_define"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    parameters = {key: int(value) for key, value in re.findall(r"(\w+)=(\d+)", match[2])}
    return getattr(prng, match[1])._define(**parameters)
