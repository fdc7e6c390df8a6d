from owlbound.endpoint.sparql.parser import parse_query
from owlbound.endpoint.sparql.walk import children, in_scope, map_children, variable_uses, walk

QUERY = parse_query("""
    CONSTRUCT { ?t a ?a } {
        ?a ?b [] OPTIONAL { ?c a ?a FILTER(?f) } MINUS { ?m a ?a } BIND(1 AS ?d)
        GRAPH ?g { SELECT (SUM(?h) AS ?n) { ?h a ?k } GROUP BY ?k HAVING(?k) ORDER BY ?n VALUES ?v { 1 } }
        FILTER EXISTS { { ?e a ?a } UNION {} }
    }
""")


def test_in_scope():
    assert in_scope(QUERY.body) == ("?a", "?b", "?c", "?d", "?g", "?n")


def test_variable_uses():
    once = dict.fromkeys(["?t", "?b", "?c", "?f", "?m", "?d", "?g", "?v", "?e"], 1)
    assert variable_uses(QUERY) == once | {"?a": 5, "?h": 2, "?n": 2, "?k": 3}


def test_map_children_visits_exactly_the_children():
    seen = []

    def record(child):
        seen.append(child)
        return child

    for node in walk(QUERY):
        seen.clear()
        assert map_children(node, record, record) == node
        assert tuple(seen) == children(node)
