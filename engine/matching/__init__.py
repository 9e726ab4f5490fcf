"""Price-time matching, once in Python and once in Cython. Nothing here knows a file format."""

from engine.matching.interface import Book, Kernel, KernelPlan


def new_kernel(implementation: str, plan: KernelPlan) -> Kernel:
    if implementation == "native":
        from engine.matching.compiled._kernel import NativeKernel

        return NativeKernel(plan)
    from engine.matching.kernel import PythonKernel

    return PythonKernel(plan)


def new_book(implementation: str, has_fractions: bool = False) -> Book:
    if implementation == "native":
        from engine.matching.compiled._kernel import NativeBook

        return NativeBook(has_fractions)
    from engine.matching.book import PythonBook

    return PythonBook()
