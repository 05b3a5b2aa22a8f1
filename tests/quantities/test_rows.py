from typing import get_args

from symsil.model.items import GROUP_SETTINGS
from symsil.quantities.measures import MEASURES, OF_CHAINS, MeasureName
from symsil.quantities.parameters import BETAS, NUMBER_ROWS, SETTINGS


def test_editors_are_offered_exactly_the_measures_of_the_table():
    assert get_args(MeasureName) == tuple(MEASURES)


def test_each_measure_of_a_chain_has_a_rank_of_its_own():
    ranks = [MEASURES[name].chain_rank for name in OF_CHAINS]
    assert ranks == list(range(1, len(ranks) + 1))
    assert OF_CHAINS[0] == "probability"


def test_a_row_refers_only_to_other_rows():
    for name, row in NUMBER_ROWS.items():
        named = {row.follows, row.needs, row.common_share, row.spent_every, *row.rivals}
        if row.at_most:
            named.add(row.at_most.name)
        assert named - {None} <= NUMBER_ROWS.keys() - {name}


def test_a_group_takes_every_beta():
    assert set(BETAS) <= set(GROUP_SETTINGS) <= set(SETTINGS)
