"""From the records of a run to verdicts. These words are used throughout.

A *stretch* is a number of consecutive iterations, held as arrays and checked together.
The *model* is what holds for the whole run: its parameters, and the objective's constants.
The *evidence* is what a stretch shows: the quantities that the claims speak of, as computed.
An *allowance* bounds how far rounding, or the printing of a log, may have moved the evidence. It
    is *noise* if it puts the two sides of a check in doubt, and an *excuse* if it says how far
    errors in f may have misled a correct solver. spec/verdicts.md derives both.
A quantity is *certain* once its allowance has been taken off, so that it may serve in a hypothesis.
"""
