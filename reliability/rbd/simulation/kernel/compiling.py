"""How the kernel's functions are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit, types

Function = TypeVar("Function", bound=Callable[..., Any])

# Without numba's runtime no array is reference-counted, which would cost more than an event does.
OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """It must not inherit its caller's inlining, or the loop would take four times as long to compile."""
    return cast(Function, _once(njit(no_cpython_wrapper=True, forceinline=False, **OPTIONS)(function)))


def inlined(function: Function) -> Function:
    """For the path of every event."""
    return cast(Function, _once(njit(no_cpython_wrapper=True, forceinline=True, **OPTIONS)(function)))


def _once(dispatcher: Any) -> Any:
    """numba would compile a function anew for each constant and each width of integer that it is called with."""
    usual = dispatcher.get_call_template
    dispatcher.get_call_template = lambda arguments, named: usual(tuple(map(_widened, arguments)), named)
    return dispatcher


def _widened(kind: Any) -> Any:
    kind = types.unliteral(kind)
    return types.int64 if kind == types.int32 else kind
