"""One module for each command, named as it is typed.

Its docstring is its line in `--help`. It has `configure(parser)`, if it takes arguments, and
`run(args)`, which returns the exit status. It imports Django inside `run`, so that `calculate`
and `--help` start quickly.
"""
