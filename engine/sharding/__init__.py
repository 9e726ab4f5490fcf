"""The three roles: a dispatcher sends each batch to the workers, and a coordinator gathers their answers.

Read `protocol` first, and then `dispatcher`, `worker` and `coordinator`.
"""
