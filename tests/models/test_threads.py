"""HiGHS runs on the threads that it is given, whatever has run before."""

import highspy

from mirp.highs.linear import solve_linear
from mirp.highs.program import Program
from mirp.highs.solver import Solver


def test_solves_with_other_numbers_of_threads_may_come_before_and_after():
    program = Program()
    program.row({program.variable(cost=2): 1, program.variable(cost=3): 1}, 5)
    theirs = highspy.Highs()
    theirs.silent()
    for threads in (2, 3):
        theirs.setOptionValue("threads", threads)
        program.load(theirs)
        assert theirs.run() == highspy.HighsStatus.kOk
        assert solve_linear(program, Solver()).cost == 10
    assert Solver().getOptions().threads == 1
