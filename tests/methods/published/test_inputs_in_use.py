"""A published method reads the same settings in a structure as in a voting."""

import pytest
from support import close

from symsil import Component, Group, Structure, SymsilError, derive, evaluate


def both(measure, method, **given):
    structure = Structure(Group("pair", "1oo2", Component("valve")), **given)
    return [
        evaluate(model, measure, method, **g) for model, g in (("1oo2", given), (structure, {}))
    ]


def test_t6a_replaces_in_mttr_where_mrt_is_given():
    given = {"lambda_du": 1e-6, "tau": 8760, "mission_time": 26280, "mrt": 3, "beta": 0}
    voting, structure = both("pfd", "t6a", mttr=48, **given)
    assert structure == close(voting)
    assert structure == close(both("pfd", "t6a", mttr_r=48, **given)[0])


def test_pds_repairs_in_mttr_where_mrt_is_given():
    voting, structure = both("csu", "pds", lambda_du=1e-6, tau=8760, mttr=48, mrt=3, beta=0.1)
    assert structure == close(voting)


def test_pds_keeps_beta_for_p_tif_with_no_hidden_failures():
    for value in both("csu", "pds", lambda_du=0, p_tif=1e-3, beta=0.1):
        assert value == close(0.1 * 1e-3)


def test_pds_counts_no_down_time_for_a_detected_failure_that_trips():
    given = {"lambda_du": 1e-6, "tau": 8760, "mttr": 8, "beta": 0.1}
    for value in both("csu", "pds", lambda_dd=1e-5, on_detected="trip", **given):
        assert value == close(evaluate("1oo2", "csu", "pds", **given))


@pytest.mark.parametrize("model", ["2oo3", "2oo2", "1oo3", Group("g", "1oo2", Component("c"))])
def test_the_printed_pfs_is_refused_where_the_paper_has_none(model):
    with pytest.raises(SymsilError, match="except for the votings 1oo1 and 1oo2"):
        derive(model, "pfs", "pds", variant="printed", lambda_s=1e-6, mttr=8, beta=0)
