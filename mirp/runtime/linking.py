"""Optimise each kernel once, as part of the entry kernel that calls it.

numba optimises every kernel, turns it into machine code, and does both again in each of its callers, so a kernel
ten calls deep is compiled ten times. Here an inner kernel stays as it was lowered, and only an entry kernel takes
in the code below it.
"""

from __future__ import annotations

from itertools import count
from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_finished = count()


class _Inner(JITCodeLibrary):
    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self.turn = 0
        self.callees: set[_Inner] = set()
        self.enable_object_caching()

    def add_linking_library(self, library: Any) -> None:
        if isinstance(library, _Inner):
            self.callees |= {library, *library.callees}
        else:
            super().add_linking_library(library)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self.turn, self._finalized = next(_finished), True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        # With no machine code, there is nowhere for numba to note the kernel's Python environment.
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen


class _Entry(_Inner):
    _finalize_final_module = JITCodeLibrary._finalize_final_module
    get_pointer_to_function = JITCodeLibrary.get_pointer_to_function
    codegen = JITCodeLibrary.codegen

    def finalize(self) -> None:
        # Callers come first, since the linker drops a function that nothing calls yet.
        self._linking_libraries += sorted(self.callees, key=lambda callee: -callee.turn)
        super().finalize()

    def _optimize_final_module(self) -> None:
        # Most loops here run over two or three items, so vectorising them would only take time.
        passes, builder = self._codegen._module_pass_manager(opt=2, loop_vectorize=False)
        passes.run(self._final_module, builder)


class LinkingCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        kind = _Inner if self.state.flags.no_cpython_wrapper else _Entry
        self.state.library = kind(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
