"""Loops that numba compiles. It is imported when the first one runs: most commands only read cached features."""

import zlib
from collections.abc import Callable
from functools import cached_property, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a loop: cached on disk, free of the GIL, and giving NaN or infinity where Python would raise."""
    return cast(Function, Kernel(function))


def summing_kernel(function: Function) -> Function:
    """A `kernel` over finite values whose sums may be reordered, which lets its loops use SIMD."""
    return cast(Function, Kernel(function, fastmath={"reassoc", "nnan", "nsz"}))


class Kernel:
    """Stands for a compiled function, in Python and within other kernels."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        update_wrapper(self, function)
        self._function, self._options = function, options
        # numba renews a cached loop only when its own file changes, and would keep old copies of those that it calls.
        callable_from_here = [self, *(value for value in function.__globals__.values() if isinstance(value, Kernel))]
        files = sorted({__file__, *(each._function.__code__.co_filename for each in callable_from_here)})
        function.__qualname__ += f"_{zlib.crc32(b''.join(Path(file).read_bytes() for file in files)):x}"

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self._for_python(*args, **kwargs)

    @cached_property
    def _for_python(self) -> Callable[..., Any]:
        return self._jit(cache=True, nogil=True)

    @cached_property
    def _for_kernels(self) -> Callable[..., Any]:
        """Quicker to compile: it needs no way in from Python, and is cached as a part of each kernel that calls it."""
        return self._jit(no_cpython_wrapper=True)

    def _jit(self, **options: Any) -> Callable[..., Any]:
        import numba.extending

        numba.extending.typeof_impl.register(Kernel, lambda called, _: numba.typeof(called._for_kernels))
        return numba.njit(self._function, error_model="numpy", no_cfunc_wrapper=True, **self._options, **options)
