from symsil.evaluation.sil_keywords import SettingsWithSilTarget
from symsil.model.sil_target import SIL_TARGET_KEYS
from symsil.model.stated_values import CLAIMS
from symsil.quantities.parameters import SETTINGS


def test_editors_offer_every_keyword_of_a_sil_target():
    assert set(SettingsWithSilTarget.__annotations__) == {*SETTINGS, *SIL_TARGET_KEYS, *CLAIMS}
    assert not SettingsWithSilTarget.__required_keys__
