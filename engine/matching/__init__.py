"""Price-time matching, once in Python and once in Cython. Nothing here knows a file format."""

from engine.matching.interface import Book, Kernel, MergeTags


def new_kernel(implementation: str, record_fills: bool, merge_tags: MergeTags) -> Kernel:
    if implementation == "native":
        from engine.matching.compiled._kernel import NativeKernel

        return NativeKernel(record_fills, merge_tags)
    from engine.matching.kernel import PythonKernel

    return PythonKernel(record_fills, merge_tags)


def new_book(implementation: str) -> Book:
    if implementation == "native":
        from engine.matching.compiled._kernel import NativeBook

        return NativeBook()
    from engine.matching.book import PythonBook

    return PythonBook()
