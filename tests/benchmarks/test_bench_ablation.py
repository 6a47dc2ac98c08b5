from pddl_benchmarks import generate


def test_a_technique_is_really_off_in_the_child(bench, tmp_path):
    generate.write("bakery", 8, 0, tmp_path / "bakery")
    code, out, _ = bench("study", "ablation", tmp_path / "bakery", "-k", 3)
    rows = {cells[0]: cells[1:] for line in out.splitlines() if (cells := line.strip("| ").split(" | "))}
    assert code == 0
    assert rows["all on"] == ["1", "1", "1.00", "1.00"]
    assert [rows[f"no {name}"][0] for name in ("H2", "SYMMETRIES", "PATTERNS", "LMCUT")] == ["1"] * 4
    assert float(rows["no PATTERNS"][3]) != 1


def test_no_tasks(bench):
    code, _, err = bench("study", "ablation")
    assert code == 2 and "folder of PDDL tasks" in err
