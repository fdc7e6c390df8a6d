from contextlib import closing

from owlbound.store.database import Database


def test_cores_are_divided_and_given_back():
    with closing(Database()) as db:

        def threads(among):
            db.share_cores(among)
            return db.value("SELECT current_setting('threads')")

        alone = threads(1)
        assert [threads(among) for among in (2, 1000, 1)] == [max(1, alone // 2), 1, alone]
