"""What is written is what is read, or else a warning or an error names the cause."""

from files.round_trip import run


def test_seeded_regions_in_every_layout(tmp_path):
    found = run(range(150), tmp_path)
    right = found.pop("right")
    found.pop("wrong, with the cause quoted")
    for [error] in found.pop("refused", {}).values():
        assert "Did you mean" in error  # a site such as 0101, beside a zone 101
    assert not found
    assert len(right) > 130
