import symsil


def test_a_methods_name_gives_the_same_chain_in_any_letter_case():
    usual = symsil.markov_chain("2oo3", method="markov-steady")
    respelt = symsil.markov_chain("2oo3", method="Markov-Steady")
    assert symsil.graphviz(respelt) == symsil.graphviz(usual)
