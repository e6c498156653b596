"""Compiled CPU loops that cost nothing until their first call."""

import functools
from collections.abc import Callable
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def compiled(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile `function` with Numba on its first call. It cannot call another function that is compiled this way."""

    @functools.cache
    def build() -> Callable[Arguments, Result]:
        import numba

        try:
            return numba.njit(cache=True, nogil=True)(function)
        except RuntimeError:  # no folder that Numba may write its cache to
            return numba.njit(nogil=True)(function)

    @functools.wraps(function)
    def call(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        return build()(*args, **kwargs)

    return call
