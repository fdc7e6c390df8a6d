import pytest

from owlbound.reasoning.owl import axioms as owl
from owlbound.reasoning.owl.manchester import render


@pytest.mark.parametrize(
    ("construct", "expected"),
    [
        ("Student", "Student"),
        (owl.SubClass("Student", owl.Some("takes", "Course")), "Student SubClassOf takes some Course"),
        (owl.ClassAssertion("Person", "ann"), "ann Type Person"),
        (owl.PropertyAssertion("knows", "ann", "bob"), "ann knows bob"),
        (owl.PropertyAssertion("knows", "ann", "bob", negative=True), "not (ann knows bob)"),
        (
            owl.And(("A", owl.Or(("B", "C")), owl.Only("p", owl.Not("D")))),
            "A and (B or C) and (p only (not D))",
        ),
        (owl.SubProperty(("p", owl.Inverse("q")), "r"), "p o inverse q SubPropertyOf r"),
        (owl.DisjointClasses(("A", "B", "C")), "DisjointClasses: A, B, C"),
        (owl.HasKey("A", ("p", "q")), "A HasKey p, q"),
        (owl.Characteristic("Transitive", "p"), "Transitive: p"),
    ],
)
def test_render(construct, expected):
    assert render(construct, str) == expected
