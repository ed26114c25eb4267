import programs


def test_degenerate_programs_agree_with_brute_force_and_no_false_mutant_is_accepted():
    counts = programs.run(60, 600)
    assert not counts["undecided"]
    assert all(counts[outcome] >= 5 for outcome in ("optimal", "unbounded", "infeasible", "accepted", "refused"))
