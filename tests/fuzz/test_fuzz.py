from tests.fuzz import check


def test_the_twins_agree_on_mutated_files(tmp_path):
    readable = [check(seed, str(tmp_path / "mutated")) for seed in range(600)]
    assert 200 < sum(readable) < 550  # both kinds of outcome are being compared
