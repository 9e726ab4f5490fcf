from engine.layouts.batch import Buffer
from engine.reading.marks import FindMarks

find_marks: FindMarks

def first_later(times: Buffer, count: int, bound: int) -> int: ...
