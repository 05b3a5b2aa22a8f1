"""The table of languages."""

import pytest

import symsil
from symsil.codegen.languages import LANGUAGES


def test_no_two_languages_claim_one_suffix():
    suffixes = [suffix for language in LANGUAGES.values() for suffix in language.suffixes]
    assert len(set(suffixes)) == len(suffixes)


@pytest.mark.parametrize("name", LANGUAGES)
def test_code_gives_every_language_that_is_text(name):
    formula, language = symsil.derive("1oo1"), LANGUAGES[name]
    if language.is_text:
        assert symsil.code(formula, name) == language.write(formula)
    else:
        assert isinstance(language.write(formula), bytes)
        with pytest.raises(symsil.SymsilError, match="language"):
            symsil.code(formula, name)
