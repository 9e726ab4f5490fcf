from engine.formats.blocks import Block
from engine.formats.reader import Spelling
from engine.formats.scanning import Scan

class Scanner:
    def scan(self, spelling: Spelling, block: Block | memoryview, into: memoryview | None = None) -> Scan: ...
