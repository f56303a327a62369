"""Leave out the work that numba does for features which our kernels do not use, or does again and again."""

from __future__ import annotations

from typing import Any

from numba.core import typed_passes, types, untyped_passes
from numba.core.compiler import Compiler, DefaultPassBuilder

# Array expressions, closures, `with`, literal unrolling, and annotated listings.
UNUSED_PASSES = (
    typed_passes.NopythonRewrites,
    untyped_passes.InlineClosureLikes,
    untyped_passes.MakeFunctionToJitFunction,
    untyped_passes.InlineInlinables,
    untyped_passes.WithLifting,
    untyped_passes.LiteralUnroll,
    untyped_passes.FindLiterallyCalls,
    untyped_passes.LiteralPropagationSubPipelinePass,
    typed_passes.AnnotateTypes,
)
_Function: Any = types.Function
_type_call = _Function.get_call_type
_signatures: dict[tuple[Any, ...], Any] = {}


def _type_call_once(function: Any, context: Any, arguments: Any, keywords: Any) -> Any:
    """numba tries each of some forty overloads of an operator, wherever it is used."""
    if keywords or getattr(function.typing_key, "__module__", "") not in ("_operator", "builtins"):
        return _type_call(function, context, arguments, keywords)
    key = (function, *arguments)
    if key not in _signatures:
        _signatures[key] = _type_call(function, context, arguments, keywords)
    return _signatures[key]


class LeanCompiler(Compiler):
    def define_pipelines(self) -> list[Any]:
        pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [step for step in pipeline.passes if step[0] not in UNUSED_PASSES]
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, function: Any) -> Any:
        # numba compiles one function at a time, so nobody else's code sees the change.
        usual, _Function.get_call_type = _Function.get_call_type, _type_call_once
        try:
            return super().compile_extra(function)
        finally:
            _Function.get_call_type = usual
