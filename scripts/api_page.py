"""Write docs/api.md from the docstrings of the public names: `python -m scripts.api_page`."""

import enum
import importlib
import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import segnet

PAGE = Path(__file__).parents[1] / "docs/api.md"
OPENING = """# API reference

This page lists every public name with its arguments. [The Python page](python.md) shows how they are used together.
`help(NAME)` has more details, and `segnet COMMAND --help` explains a command's keys. `python -m scripts.api_page` makes
this page from the docstrings."""
WIDTH = 116


def page() -> str:
    """Return the page. A name that several packages offer is described once."""
    names = [name for name in segnet.__all__ if inspect.ismodule(getattr(segnet, name))]
    packages = [segnet, *(importlib.import_module(f"segnet.{name}") for name in names)]
    parts = [OPENING, " · ".join(f"[{each.__name__}](#{each.__name__.replace('.', '')})" for each in packages)]
    seen = set()
    for package in packages:
        parts += [f"## {package.__name__}", _prose(package).partition("\n\n")[0]]
        for name in sorted(getattr(package, "__all__", ()), key=str.casefold):
            value = getattr(package, name)
            if not inspect.ismodule(value) and id(value) not in seen:
                seen.add(id(value))
                parts += [f"### {package.__name__}.{name}", *_entry(package, name, value)]
    return "\n\n".join(filter(None, parts)) + "\n"


def _entry(package: Any, name: str, value: Any) -> Iterator[str]:
    if not (inspect.isfunction(value) or inspect.isclass(value)) or not value.__module__.startswith("segnet"):
        yield _constant_prose(package, name)
    elif inspect.isclass(value) and issubclass(value, enum.Enum):
        yield from (_prose(value), ", ".join(f"`{member.name}`" for member in value))
    else:
        is_plain_error = inspect.isclass(value) and issubclass(value, Exception) and "__init__" not in vars(value)
        call = "" if is_plain_error else _call(name, value).replace("(*args, **kwargs)", "()")
        yield call and f"```python\n{call}\n```"
        summary, *details = _prose(value).split("\n\n")
        yield summary
        if not hasattr(value, "__wrapped__"):  # a command has its help
            yield from (part for part in details if package is segnet or part.startswith("- `"))
        yield "\n".join(_members(value)) if inspect.isclass(value) else ""


def _members(owner: type) -> Iterator[str]:
    for name, member in vars(owner).items():
        if not name.startswith("_") or name == "__call__":
            if isinstance(member, property | cached_property):
                yield f"- `{name}` {' '.join((member.__doc__ or '').split())}".rstrip()
            elif inspect.isroutine(bound := getattr(owner, name)) and bound.__doc__:
                text = " ".join(_prose(bound).partition("\n\n")[0].split())
                yield f"- `{name}({', '.join(_arguments(bound))})` {text}"


def _arguments(function: Any) -> Iterator[str]:
    has_star = False
    for each in inspect.signature(function).parameters.values():
        if each.kind == each.KEYWORD_ONLY and not has_star:
            yield "*"
        has_star |= each.kind in (each.KEYWORD_ONLY, each.VAR_POSITIONAL)
        stars = "*" * (each.kind == each.VAR_POSITIONAL) + "**" * (each.kind == each.VAR_KEYWORD)
        default = "..." if "<" in repr(each.default) else repr(each.default).replace("'", '"')
        if each.name != "self":
            yield stars + each.name + ("" if each.default is each.empty else f"={default}")


def _call(name: str, function: Any) -> str:
    lines = [f"{name}("]
    for argument in _arguments(function):
        if len(lines[-1]) + len(argument) > WIDTH:
            lines.append("    ")
        lines[-1] += f"{argument}, "
    return "\n".join(line.rstrip() for line in lines).removesuffix(",") + ")"


def _prose(value: Any) -> str:
    """Turn the `Args:` and `Attributes:` sections of a docstring into lists."""
    text = re.sub(r"^(Args|Attributes):\n", "", inspect.cleandoc(value.__doc__ or ""), flags=re.MULTILINE)
    text = re.sub(r"^ {4}([\w*]+(?:, \w+)*): ", r"- `\1`: ", text, flags=re.MULTILINE)
    return re.sub(r"^ {8}", "  ", text, flags=re.MULTILINE)


def _constant_prose(package: Any, name: str) -> str:
    """Find the string that follows a constant's definition."""
    pattern = re.compile(rf'^{name}\b[^\n]*(?:\n[ )}}\]][^\n]*)*\n"""(.*?)"""', re.MULTILINE | re.DOTALL)
    sources = (path.read_text("utf-8") for path in sorted(Path(package.__file__).parent.rglob("*.py")))
    return next((match[1].strip() for match in map(pattern.search, sources) if match), "")


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
