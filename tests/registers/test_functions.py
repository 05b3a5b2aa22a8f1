"""A register's functions get the verdicts that their model files would."""

import json
import random
from collections import Counter

import pytest
from support import CASES, close

import symsil
from symsil.registers.evaluating import evaluate_register

PLANT = CASES / "registers" / "plant.csv"
HEAD = "function,assembly,voting,lambda_du,tau,beta,target_sil\n"


def verdicts(rows):
    return {row["function"]: row["function_verdict"] for row in rows}


def test_the_plant_misses_its_targets(run):
    status, out, err = run("eval", "--input", PLANT, "--format", "json")
    reasons = {row["function"]: row["function_verdict_reason"] for row in json.loads(out)}
    assert (status, set(verdicts(json.loads(out)).values())) == (0, {"missed"})
    assert ["figure missed" in reason for reason in reasons.values()] == [True, True, False]
    assert "architecture missed" in reasons["SIF-103"]
    assert "--column Subsystem=assembly" in err
    assert run("eval", "--input", PLANT, "--check")[0] == 1


def test_an_assembly_keeps_its_cross_terms(register):
    _, rows, _ = register(HEAD + "F,leg,1oo2,2e-6,10000,0.1,\nF,Leg,1oo2,1e-6,10000,0.05,\n")
    independent, common = 0.9 * 2e-6 + 0.95e-6, 0.1 * 2e-6 + 0.05e-6
    assert rows[0]["function_value"] == close((independent * 1e4) ** 2 / 3 + common * 5e3)
    assert rows[0]["function_value"] > rows[0]["value"] + rows[1]["value"]


@pytest.mark.parametrize(("tag", "is_one_channel"), [("XV-1A/B", True), ("XY-2A/B", False)])
def test_the_tags_of_a_subsystem_tell_its_channel(register, tag, is_one_channel):
    text = f"Tag,Subsystem,SIF,voting\nXY-1A/B,Final,F,1oo2\n{tag},Final,F,1oo2\n"
    given = ["lambda_du=1e-6", "tau=10000", "beta=0", "--check"]
    status, rows, err = register(text, *given)
    total = 0.02**2 / 3 if is_one_channel else 2 * 0.01**2 / 3
    assert (status, rows[0]["function_value"]) == (0 if is_one_channel else 1, close(total))
    assert "--column Subsystem=assembly" in err


def test_an_assembly_has_one_voting(register):
    status, rows, err = register(HEAD + "F,leg,1oo2,2e-6,10000,0.1,\nF,leg,1oo1,1e-6,10000,,\n")
    assert (status, rows[0]["function_value"]) == (2, None)
    assert "assembly 'leg' of 'F': its rows differ in their voting" in err


def test_a_sum_that_just_misses_is_judged_by_the_whole_structure(register):
    # The two exact values add up to 0.010006, and the exact value of their series is 0.009973.
    _, rows, _ = register(HEAD + "F,,1oo1,1.004e-6,10000,,2\n" * 2, "--method", "exact")
    load = 2 * 1.004e-6 * 1e4
    assert rows[0]["value"] + rows[1]["value"] > 0.01
    assert rows[0]["function_value"] == close(load / 2 - load**2 / 6 + load**3 / 24, 1e-6)
    assert verdicts(rows) == {"F": "met"}


@pytest.mark.parametrize(
    ("columns", "cells", "arguments", "outcome"),
    [
        ("Target SIL", ("SIL 2", ""), [], "met"),
        ("Target SIL", ("3", "3"), ["--sil", "1"], "missed"),
        ("Target SIL", ("", "1"), ["--sil", "3"], "met"),
        ("Target SIL", ("", ""), ["--sil", "3"], "missed"),
        ("Target SIL", ("1", "2"), [], "open"),
        ("Target SIL,Required PFD", ("2,1.5e-3", ","), [], "missed"),
        ("Required RRF", ("400", ""), [], "met"),
        ("Required RRF", ("600", ""), [], "missed"),
        ("Target PFH", ("1e-6", ""), [], "open"),
        ("Target PFH", ("1e-6", ""), ["--measure", "pfh"], "met"),
        ("Target SIL,SC", ("2,3", "2,SC 1"), [], "missed"),
        ("Target SIL,Demand mode", ("2,High demand", ","), [], "missed"),
        ("Target SIL,Cost", ("2,100", ","), [], "open"),
        ("Target SIL,Cost", ("2,100", ","), ["--ignore", "column:cost"], "met"),
    ],
)
def test_the_outcome_of_a_target(register, columns, cells, arguments, outcome):
    text = f"SIF,voting,lambda_du,tau,{columns}\n" + "".join(
        f"F,1oo1,2e-7,10000,{own}\n" for own in cells
    )
    status, rows, _ = register(text, "--check", *arguments)
    assert (status, verdicts(rows)) == (0 if outcome == "met" else 1, {"F": outcome})


def test_a_heading_gives_the_target(register):
    text = "SIF,Target SIL,voting,lambda_du,tau\nSIF-1 Overpressure,3\nSIF-1,,1oo1,1e-6,10000\n"
    assert verdicts(register(text)[1]) == {"SIF-1": "missed"}


def test_a_target_with_no_function_gets_no_pass(register):
    text = "voting,lambda_du,tau\n1oo1,1e-7,10000\n"
    assert register(text, "--sil", "2", "--check")[0] == 1
    assert register(text, "--sil", "2", "--check", "function=F")[0] == 0


def test_a_figure_beside_a_redundant_voting_is_that_of_the_group(register):
    text = "voting,PFD,beta\n1oo2,1e-3,0.1\n"
    assert register(text)[1][0]["value"] == close(1e-3)
    [row] = register(text, "--column", "PFD=certificate_pfd")[1]
    assert row["value"] == close(0.9e-3**2 + 1e-4)


def test_the_stops_for_detected_failures_can_withhold_a_pass(tmp_path):
    """Trips come every 114 years. With the stops, the plant is down every 22.8 years."""
    path = tmp_path / "plant.csv"
    rows = [f"{name},1oo1,1e-8,4e-6,1e-6,{years} years" for name, years in (("A", 50), ("B", 20))]
    path.write_text("\n".join(["SIF,voting,lambda_du,lambda_dd,lambda_s,target_mttfs", *rows]))
    given = {"tau": "1y", "mttr": "8", "on_detected": "shutdown"}
    register = evaluate_register(path, given, ["pfd"], lambda share: None)
    assert [function.outcome for function in register.functions] == ["open", "met"]


def random_function(draw, name):
    """A function's rows, and apart from them its structure and its target."""
    target = {"sil": draw.choice([1, 2, 3]), "route": draw.choice(["1H", "2H"])}
    target["mttfs"] = draw.choice([None, None, "40 years"])
    lines, groups = [], []
    for number in range(draw.choice([1, 2])):
        voting, parts = draw.choice(["1oo1", "1oo2"]), []
        for part in range(draw.choice([1, 2])):
            settings = {
                "lambda_du": 10 ** draw.uniform(-7.5, -6),
                "lambda_dd": 10 ** draw.uniform(-7, -5),
                "lambda_s": 10 ** draw.uniform(-7, -5.5),
                "type": draw.choice(["A", "B", "B", None]),
                "sc": draw.choice([2, 3, 3, None]),
                "certified_sil": draw.choice([None, None, None, 3]),
            }
            tag = f"T{number}{part}"
            parts.append(symsil.Component(tag, tau=8760, mttr=8, **settings))
            cells = [name, tag, number, voting, *settings.values(), *target.values()]
            lines.append(",".join("" if cell is None else str(cell) for cell in cells))
        channel = symsil.Group(f"channel{number}", "series", parts)
        beta = 0.05 if voting == "1oo2" else None
        groups.append(symsil.Group(f"group{number}", voting, channel, beta=beta))
    return lines, symsil.Structure(symsil.Group("top", "series", groups)), target


@pytest.mark.filterwarnings("ignore::symsil.SymsilWarning")
@pytest.mark.parametrize(("measure", "method"), [("pfd", "simplified"), ("pfh", "exact")])
def test_each_function_gets_the_verdict_of_its_model(tmp_path, measure, method):
    draw = random.Random(measure)
    made = [random_function(draw, f"F{number}") for number in range(14)]
    head = (
        "function,tag,assembly,voting,lambda_du,lambda_dd,lambda_s,type,sc,certified_sil,"
        "target_sil,route,target_mttfs"
    )
    path = tmp_path / "plant.csv"
    path.write_text("\n".join([head, *(line for lines, _, _ in made for line in lines)]))
    given = {"tau": "1y", "mttr": "8", "beta": "5%", "method": method}
    register = evaluate_register(path, given, [measure], lambda share: None)
    seen = Counter()
    for function, (_, structure, target) in zip(register.functions, made, strict=True):
        right = symsil.analyse(structure, measure, method, **target)
        [total] = function.totals
        assert total.verdict.parts == right.verdict.parts
        assert (function.outcome == "met") == right.meets_target
        assert total.value == close(right.value, 1e-12 if method == "simplified" else 0.02)
        seen.update(right.verdict.parts.values())
    own = symsil.analyse(function.structure, measure, method)
    assert (own.value, str(own.verdict)) == (close(right.value), str(right.verdict))
    assert len(seen) == 3


@pytest.mark.parametrize(
    ("columns", "cells", "cause"),
    [
        ("lambda_du,PFD (certificate)", "1e-9,8e-4", "that its rates do not explain"),
        ("lambda_du,lambda_su,SFF", "1e-7,2e-6,55 %", "states a lower SFF"),
        ("lambda_du,lambda_dd", "0,0", "no failure rate above 0"),
    ],
)
def test_a_row_that_belies_its_rates_gets_no_pass(register, columns, cells, cause):
    text = f"SIF,voting,tau,{columns}\nF,1oo1,8760,{cells}\n"
    status, [row], _ = register(text, "--sil", "2", "--check")
    assert (status, row["function_verdict"]) == (1, "open")
    assert cause in row["function_verdict_reason"]
    assert register(text, "--sil", "2", "--check", "--accept", "row:2")[0] == 0


def test_an_open_target_stays_open_when_the_results_are_read(register):
    text = "Efficiency: 70 %\nSIF,voting,tau,lambda_du\nF,1oo1,8760,1e-7\n"
    _, rows, _ = register(text, "--sil", "2")
    assert verdicts(rows) == verdicts(register(json.dumps(rows))[1]) == {"F": "open"}


def test_a_sil_in_the_name_of_a_function_is_not_passed_over(register):
    text = "SIF,voting,tau,lambda_du\nSIF-1 (SIL 3),1oo1,8760,1e-6\n"
    status, _, err = register(text, "--check")
    assert (status, "the SIL in 'SIF-1 (SIL 3)' is NOT read" in err) == (1, True)
