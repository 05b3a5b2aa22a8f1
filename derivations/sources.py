"""Sources."""

from collections.abc import Iterator

from symsil.handbook.blocks import Block, Points

KIND = "appendix"
PART = 4
QUESTION = "Which works does this book rest on, and which of them have been read?"


def works() -> Iterator[Block]:
    """The works."""
    yield "These have been read, and formulas or figures are taken from them."
    yield Points(
        [
            "The 61508 Association (2024). Reliability – Fault Tolerant Systems. T6A043, issue "
            "1.0.",
            "T. Dang, M. Schwarz and J. Börcsök. Effect of demand rate on evaluation of Spurious "
            "Trip Rate of a SIS.",
            "J. Glæsner (2017). Quantitative reliability modelling and functional safety "
            "calculations of Svend topside High Integrity Pressure Protection System. MSc thesis, "
            "Aalborg University.",
            "A. A. Jigar (2013). Quantification of Reliability Performance: Analysis Methods for "
            "Safety Instrumented System. MSc thesis, NTNU.",
            "The Open-PSA Model Exchange Format, for alpha factors and multiple Greek letters.",
            "Siemens, manual A5E34871844AM, section 11.3.1.1, for one figure of IEC 62061.",
            "J. Vatn (2020). TPK5170 Design and Reliability Analysis of Digitalized Safety "
            "Systems, introduction. NTNU.",
        ]
    )
    yield "These are known only through other works, or from memory."
    yield Points(
        [
            "IEC 61508, ISA-TR84.00.02, the PDS handbook, and the methods of Rausand and of "
            "Machleidt and Litz are cited through the works above.",
            "The figures of Omeiri, Innal and Liu (2021) and the formula of ISO 26262 are "
            "second-hand.",
            "The formulas of IEC 62061 and EN 50129, and the inputs of the example of Brissaud, "
            "Barros and Bérenguer (2010), are recalled.",
        ]
    )
