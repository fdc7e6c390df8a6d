"""A comparer that accepted everything would make the W3C tests pass for nothing."""

from support.w3c import Table, difference


def table(*rows):
    return Table(frozenset("xy"), tuple(tuple(zip("xy", row.split(), strict=False)) for row in rows))


def test_blank_nodes_are_matched_one_to_one():
    assert difference(table("_:a _:b", "_:b _:c"), table("_:y _:z", "_:x _:y")) is None
    assert difference(table("_:a _:b", "_:b _:c"), table("_:x _:y", "_:x _:z"))
    assert difference(table("_:a _:b"), table("_:a _:a"))


def test_order_and_duplicates_count_when_they_should():
    assert difference(table("<a>", "<b>"), table("<b>", "<a>")) is None
    assert difference(table("<a>", "<b>"), table("<b>", "<a>"), ordered=True)
    for term in ("<a>", "_:a"):
        assert difference(table(term), table(term, term))
        assert difference(table(term), table(term, term), lax=True) is None
    assert difference(True, False)
