from collections.abc import Callable

from engine.matching.interface import Book, Kernel, KernelPlan

NativeKernel: Callable[[KernelPlan], Kernel]
NativeBook: Callable[[bool], Book]
shortcuts: Callable[..., dict[str, Callable[..., object]]]
