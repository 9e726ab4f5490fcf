from engine.sharding.marks import FindMarks

find_marks: FindMarks
