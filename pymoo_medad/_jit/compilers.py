"""numba's compiler, without the work that our kernels have no use for.

numba optimises every subroutine and makes machine code of it, and does both again in each function
that calls it. Only kernels are ever run, so here only they are optimised, once, with all that they
call. This rests on numba's internals, so a release that we have not tested gets `plain` instead.
"""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import binding
from numba.core import codegen, compiler, typed_passes, types, untyped_passes
from numba.core.typing.templates import infer_global
from numba.extending import models, register_model

from pymoo_medad._jit.indexing import PlainIndexing
from pymoo_medad._jit.linking import Link

_IDLE_PASSES = (  # for what kernels do not have
    untyped_passes.InlineClosureLikes,
    untyped_passes.InlineInlinables,
    typed_passes.InlineOverloads,
    typed_passes.NopythonRewrites,  # array expressions
    typed_passes.IRLegalization,  # counted references, which it would release
)


class _NoMachineCode:
    """Stands for the code generator, which has no address to give to a subroutine."""

    def set_env(self, name: str, environment: object) -> None:
        pass


class _Code(codegen.JITCodeLibrary):
    """A function's code, which is not optimised by itself."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.callees: list[Any] = []
        self.links: set[Link] = set()

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._final_module.data_layout


class _Unfinished(_Code):
    """A subroutine's code, which can only be linked into a caller."""

    codegen: Any = _NoMachineCode()
    _finalized: bool

    def add_linking_library(self, library: Any) -> None:
        """Left to the kernel, or each level of calls would copy all the code below it."""
        self.callees.append(library)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _Whole(_Code):
    """A kernel's code, with all that it calls."""

    def add_linking_library(self, library: Any) -> None:
        if library not in self._linking_libraries:
            super().add_linking_library(library)
            self.links.update(getattr(library, "links", ()))
            for callee in getattr(library, "callees", ()):
                self.add_linking_library(callee)

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == binding.Linkage.linkonce_odr:  # nobody else will call this copy
                function.linkage = binding.Linkage.internal
        options = binding.create_pipeline_tuning_options(speed_level=3)
        options.loop_vectorization = options.loop_unrolling = options.loop_interleaving = True
        options.slp_vectorization = False
        builder = binding.create_pass_builder(self._codegen._tm, options)  # noqa: SLF001
        builder.getModulePassManager().run(self._final_module, builder)
        for link in self.links:  # as late as can be, so that a helper may have cached them
            link()


class _Compiler(compiler.Compiler):
    """numba's passes, with our way to index arrays."""

    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (PlainIndexing if step is typed_passes.NativeLowering else step, description)
            for step, description in pipeline.passes
            if step not in _IDLE_PASSES
        ]
        pipeline.finalize()
        return [pipeline]


class _KernelCompiler(_Compiler):
    """It optimises a kernel together with its subroutines."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Whole(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        code = super().compile_extra(function)
        return code._replace(reload_init=list(code.library.links))


class _SubroutineCompiler(_Compiler):
    """It stops at unoptimised code."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Unfinished(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class Subroutine(types.Dispatcher):
    """numba's type for a subroutine, which is compiled once for all its callers.

    numba's own `register_jitable` compiles it again for each set of options among them.
    """

    def __init__(self, compiled: Any) -> None:
        super().__init__(compiled)
        self._compiled = compiled  # the base class has only a weak reference


register_model(Subroutine)(models.OpaqueModel)

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
KERNEL_OPTIONS: dict[str, Any] = {**_OPTIONS, "nogil": True, "pipeline_class": _KernelCompiler}
_SUBROUTINE = {**_OPTIONS, "no_cpython_wrapper": True, "pipeline_class": _SubroutineCompiler}


def register_subroutine(function: Callable[..., Any], forceinline: bool, **options: Any) -> None:
    compiled = numba.njit(forceinline=forceinline, **options, **_SUBROUTINE)(function)
    infer_global(function, Subroutine(compiled))
