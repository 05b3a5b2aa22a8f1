from symsil.evaluation.sil_keywords import SettingsWithSilTarget, SilTargetKeywords
from symsil.model.sil_target import SIL_TARGET_KEYS


def test_editors_offer_every_keyword_of_a_sil_target():
    assert tuple(SilTargetKeywords.__annotations__) == SIL_TARGET_KEYS
    assert not SettingsWithSilTarget.__required_keys__
