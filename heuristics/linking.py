"""Link kernels once, at the entry kernel.

numba links each callee into each caller and optimises it again there, so a kernel ten calls deep is
compiled ten times. Here inner kernels call each other by name, and only an entry kernel takes in all
the code below it, which it needs in order to be inlined and cached. That halves the first run's wait.
"""

from __future__ import annotations

from itertools import count
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_finished = count()


class _Library(JITCodeLibrary):
    def __init__(self, codegen: Any, name: str, is_entry: bool) -> None:
        super().__init__(codegen, name)
        self.is_entry, self.turn = is_entry, 0
        self.callees: set[_Library] = set()
        self.enable_object_caching()

    def add_linking_library(self, library: Any) -> None:
        if isinstance(library, _Library) and not library.is_entry:
            self.callees |= {library, *library.callees}
        else:
            super().add_linking_library(library)

    def finalize(self) -> None:
        self.turn = next(_finished)
        # Callers come first, since the linker drops a function that nothing calls yet.
        for library in sorted(self.callees if self.is_entry else (), key=lambda callee: -callee.turn):
            super().add_linking_library(library)
        super().finalize()


class KernelCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        is_entry = not self.state.flags.no_cpython_wrapper
        self.state.library = _Library(self.state.targetctx.codegen(), function.__qualname__, is_entry)
        return super().compile_extra(function)
