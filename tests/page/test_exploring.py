"""The tree, search and completion by label, pictures and reasons, in headless Chromium."""

import re
from dataclasses import asdict

import pytest
from playwright.sync_api import expect

from owlbound.endpoint.answering.reasons import TIME
from support.kb import EX, PREFIXES
from support.server import CLINIC, server, trig

from .steps import CLINIC_PREFIX, MARKUP, PHONE, REASONS, column, finished, link, type_query

OBO = "http://purl.obolibrary.org/obo/"
ANATOMY = f"""PREFIX obo: <{OBO}> PREFIX skos: <http://www.w3.org/2004/02/skos/core#>
obo:UBERON_0000062 rdfs:label "organ"@en , "Organ"@de .
obo:UBERON_0000948 rdfs:label "heart"@en , "Herz"@de-AT , "cœur"@fr ; skos:altLabel "ticker" ;
    rdfs:subClassOf obo:UBERON_0000062 , [ owl:onProperty :pumps ; owl:someValuesFrom :Blood ] .
:Pump rdfs:label "pump"@en , "Pumpe"@de ; rdfs:subClassOf obo:UBERON_0000062 ;
    owl:equivalentClass [ owl:onProperty :moves ; owl:someValuesFrom :Blood ] .
:pumps rdfs:subPropertyOf :moves . :mine a obo:UBERON_0000948 .
:Odd rdfs:label "{MARKUP}" ; rdfs:subClassOf :Pump . :odd a :Odd .
:Rare rdfs:subClassOf [ owl:onProperty :has ; owl:minCardinality "many" ] . :rare a :Rare .
{" ".join(f':Bone{n} rdfs:label "bone {n:03}" ; rdfs:subClassOf :Bone .' for n in range(250))}"""


@pytest.fixture(scope="module")
def anatomy(tmp_path_factory):
    with server(trig(tmp_path_factory.mktemp("anatomy") / "kb.ttl", ANATOMY), "--workers", 1) as running:
        yield running


@pytest.fixture
def unsettled():
    """No query has decided its gap."""
    with server(CLINIC, "--workers", 1) as running:
        yield running


def line(page, text):
    return page.locator("#tree li > div", has=page.get_by_role("link", name=text, exact=True))


def is_harmless(page):
    return not page.locator("main :is(img, script), dialog :is(img, script), .ace_autocomplete img").count()


def test_the_tree_opens_on_demand_and_explains_what_is_inferred(anatomy, visit):
    page = visit(anatomy.url, locale="de-CH")
    page.get_by_role("link", name="Explore").click()
    expect(line(page, "Organ")).to_have_text(re.compile(r"Organ 3\sbelow · 2\s.*members"))
    expect(line(page, "Pumpe")).to_have_count(0)
    for name in ("Organ", "Pumpe"):
        page.get_by_role("button", name=f"Below {name}").click()
    expect(line(page, "Herz")).to_contain_text("inferred")
    expect(line(page, MARKUP)).not_to_contain_text("inferred")
    line(page, "Herz").get_by_role("link", name="Why?").click()
    expect(page.locator("#claim")).to_have_text("Herz rdfs:subClassOf Pumpe")
    expect(page.locator(REASONS)).to_have_count(3)
    expect(page.locator("#panel")).to_contain_text("Herz SubClassOf :pumps some :Blood")
    page.keyboard.press("Escape")
    line(page, MARKUP).get_by_role("link").click()
    expect(page.locator("#details .node.centre")).to_contain_text(MARKUP[:10])
    assert is_harmless(page)
    page.get_by_role("button", name="Properties").click()
    expect(line(page, ":pumps")).to_be_visible()


def test_a_search_leads_into_the_tree_and_the_address_keeps_it(anatomy, visit):
    page = visit(f"{anatomy.url}/page/explore", locale="en")
    page.get_by_role("searchbox").fill("img onerror")
    expect(page.locator("#found a")).to_have_text([MARKUP])
    assert is_harmless(page)
    page.get_by_role("searchbox").fill("bone 24")
    expect(page.locator("#found a")).to_have_count(13)
    page.locator("#found").get_by_role("link", name="bone 249").click()
    for _ in range(2):
        expect(page.locator("#tree [aria-current=true]")).to_have_text("bone 249")
        expect(page.locator("#details h1")).to_have_text("bone 249")
        page.reload()
    for _ in range(2):
        page.get_by_role("button", name="Show more of 250").click()
    expect(page.locator("#tree ul .name")).to_have_text([f"bone {n:03}" for n in range(250)])


def test_exploring_fits_a_phone(anatomy, visit):
    page = visit(f"{anatomy.url}/page/explore", locale="fr", **PHONE)
    page.get_by_role("searchbox").fill("coeur")
    page.keyboard.press("Enter")
    expect(page.locator("#panel h1")).to_have_text("cœur")
    assert page.locator("#panel .picture .scroll").evaluate("box => box.scrollWidth <= box.clientWidth")
    page.get_by_role("button", name="Close").tap()
    expect(page.locator("#tree [aria-current=true]")).to_be_in_viewport()
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["viewport"]["width"]


@pytest.mark.parametrize(
    ("typed", "caption", "written"),
    [
        ("heart", "heart", f"PREFIX obo: <{OBO}>\nASK {{ ?x a obo:UBERON_0000948 }}"),
        ("obo:tick", "ticker", f"PREFIX obo: <{OBO}>\nASK {{ ?x a obo:UBERON_0000948 }}"),
        ("bone_249", "bone 249", f"PREFIX : <{EX}>\nASK {{ ?x a :Bone249 }}"),
        ("onerror", MARKUP[:20], f"PREFIX : <{EX}>\nASK {{ ?x a :Odd }}"),
    ],
    ids=["label", "synonym", "two words", "markup"],
)
def test_the_editor_completes_by_label(anatomy, visit, typed, caption, written):
    page = visit(anatomy.url, locale="en")
    type_query(page, "ASK { ?x a  }")
    for _ in range(2):
        page.keyboard.press("ArrowLeft")
    page.keyboard.type(typed, delay=30)
    expect(page.locator(".ace_autocomplete .ace_line").first).to_contain_text(caption)
    assert is_harmless(page)
    page.keyboard.press("Enter")
    expect(page.locator("#query")).to_have_value(written)


def test_an_answer_that_is_not_exact_says_why(anatomy, visit):
    query = f"{PREFIXES} SELECT ?x {{ ?x :has [] }}"
    for scripts in (True, False):
        page = visit(link(anatomy, query, run=1), java_script_enabled=scripts)
        expect(page.locator("#reasons")).to_contain_text(f'about <{EX}Rare>: [] owl:minCardinality "many"')
    type_query(page := visit(anatomy.url), "ASK {}")
    page.get_by_role("button", name="Run").click()
    assert column(finished(page), 1) == ["certain"]
    expect(page.locator("#reasons")).to_be_empty()


def test_more_time_is_offered_where_it_would_help(anatomy, visit):
    def as_if_late(route):
        result = route.fetch().json()
        is_short = "timeout=20" in route.request.post_data
        route.fulfill(json=result | {"reasons": [asdict(TIME)] * is_short})

    page = visit(f"{anatomy.url}/?timeout=20")
    page.route("**/page/rows", as_if_late)
    page.get_by_role("button", name="Run").click()
    expect(page.locator("#reasons")).to_contain_text("The time ran out")
    page.get_by_role("button", name="Allow 60 s").click()
    expect(page.locator("#reasons")).to_be_empty()


def kinds_of_link(place):
    expect(place.locator(".picture .scroll svg")).to_be_visible()
    titles = place.locator(".picture g.link > title").all_text_contents()
    return dict(re.fullmatch(r"(.*) \((.*)\)", title).groups() for title in titles)


def test_pictures_tell_the_three_kinds_of_link_apart(unsettled, visit):
    query = f"{CLINIC_PREFIX} CONSTRUCT WHERE {{ ?x a ?c }} VALUES ?c {{ :NeedsFollowUp :ViralCase }}"
    page = finished(visit(link(unsettled, query, answers="upper")))
    expected = {
        "Amara → rdf:type → viral case": "asserted",
        "Amara → rdf:type → needs a follow-up": "inferred",
        "Bruno → rdf:type → needs a follow-up": "possible, not decided",
    }
    assert kinds_of_link(page.locator("#result")).items() >= expected.items()
    page.locator("#picture .node", has_text="Bruno").click()
    assert set(kinds_of_link(page.locator("#panel")).values()) == set(expected.values())
    styles = page.locator("#panel g.link > path:not(.head)").evaluate_all(
        "lines => lines.map((line) => getComputedStyle(line).strokeDasharray)"
    )
    assert len(set(styles)) == 3
    page.goto(page.locator("#panel .node.centre").get_attribute("href"))
    assert kinds_of_link(page.locator("main"))
