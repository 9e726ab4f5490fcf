"""Chooses the number of workers when the caller does not. docs/performance.md has the measurements."""

from engine.core.options import Options
from engine.formats import FORMATS
from engine.sharding.inputs import Inputs

_MIB = 1 << 20
_TYPICAL_COMPRESSION = 10


def default_workers(options: Options, inputs: Inputs, cores: int) -> int:
    """0 unless the input is long enough to earn back the start of the workers."""
    if cores < 2 or not inputs.size:
        return 0
    size = inputs.size * (_TYPICAL_COMPRESSION if inputs.is_compressed else 1)
    is_scanned = options.parser == "native" and FORMATS[inputs.format].has_scanner and not options.tags
    if options.kernel == "python":
        if options.backend == "thread" or size < 8 * _MIB:
            return 0
        return min(cores, 8) if is_scanned else 1
    # The compiled kernel gives a worker little to take over, unless the dispatcher also has to unpack.
    least = 20 * _MIB if inputs.is_compressed else 32 * FORMATS[inputs.format].block_bytes
    return min(cores // 2, 8) if is_scanned and size >= least else 0
