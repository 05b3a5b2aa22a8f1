import json
import math

from support import close


def test_eval_of_svend_shows_the_breakdown_and_sil_2(run):
    status, out, err = run("eval", "svend-hipps", "--method", "iec61508")
    assert (status, err) == (0, "")
    for shown in "2.70e-3", "SIL 2", "sensors         3.57e-6", "6.48e-8", "99.9 %", "solenoid":
        assert shown in out


def test_a_missed_target_gives_status_1(run):
    assert run("eval", "svend-hipps", "--sil", 3)[0] == 1
    assert run("eval", "svend-hipps", "final_element.tau=3 months", "--sil", 3)[0] == 0


def test_a_files_own_target_holds(run, tmp_path):
    path = tmp_path / "mine.toml"
    assert run("example", "svend-hipps", "-o", path)[0] == 0
    path.write_text(path.read_text(encoding="utf-8") + "[target]\nsil = 3\n", encoding="utf-8")
    assert run("eval", path)[0] == 1
    assert json.loads(run("solve", path, "--format", "json")[1])["value"] == close(1e-3, rel=1e-9)


def test_details(run):
    record = json.loads(run("eval", "subsea-psd", "--details", "--format", "json")[1])
    assert len(record["cut_sets"]) == 9
    assert record["sensitivity"][0]["parameter"] == "tau"
    assert {"importance", "peak", "elements"} <= record.keys()


def test_a_part_past_its_limit_is_left_out_with_the_reason(run):
    status, out, _ = run("eval", "10oo20", "lambda_du=1e-6", "tau=1y", "beta=0", "--details")
    assert status == 0
    assert f"the 20 largest of {math.comb(20, 11):,}" in out
    assert "too many minimal cut sets to weigh each" in out
    assert "No sensitivity, as" in out


def test_solve_says_why_no_interval_will_do(run):
    status, out, _ = run("solve", "svend-hipps", "--for", "sensors.tau", "--sil", 3)
    assert (status, "No interval meets the target" in out) == (1, True)


def test_logic(run):
    assert "x1·x2 + x1·x3 + x2·x3 − 2·x1·x2·x3" in run("logic", "2oo3")[1]


def test_a_name_stays_text_in_csv(run, tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text('format=1\nname="=1+1"\ntop="a"\n[components.a]\nlambda_du=1e-6\ntau=8760')
    assert run("eval", path, "--format", "csv")[1].splitlines()[1].startswith("'=1+1,")


def test_a_value_near_a_boundary_shows_its_side(run):
    assert "9.998e-4" in run("eval", "1oo1", "lambda_du=2.2827e-7", "tau=1y")[1]
