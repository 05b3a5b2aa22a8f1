"""`symsil build`: the handbook and its calculators, from the scripts in derivations/.

A script is either a set of listings (`listing.py`), which print whole formulas and give their
calculators, or a written chapter (`chapter.py`), which is made of the blocks in `blocks.py` and
`figures.py`, and holds its own mathematics to symsil's by `agreement.py`.
"""
