from engine.formats.reader import Spelling
from engine.formats.scan_threads import Scan
from engine.sources.blocks import Block

class Scanner:
    def scan(self, spelling: Spelling, block: Block | memoryview, into: memoryview | None = None) -> Scan: ...
