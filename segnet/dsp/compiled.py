"""Compiled CPU loops that cost nothing until their first call."""

import functools
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def compiled(function: Callable[Arguments, Result], **options: Any) -> Callable[Arguments, Result]:
    """Compile `function` with Numba on its first call. It cannot call another function that is compiled this way."""

    @functools.cache
    def build() -> Callable[Arguments, Result]:
        import numba

        try:
            return numba.njit(cache=True, nogil=True, **options)(function)
        except RuntimeError:  # no folder that Numba may write its cache to
            return numba.njit(nogil=True, **options)(function)

    @functools.wraps(function)
    def call(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        return build()(*args, **kwargs)

    return call


def vectorised(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Do as `compiled`, and let sums be taken in any order, which SIMD instructions need."""
    return compiled(function, fastmath={"reassoc", "contract"})
