"""The pages, in headless Chromium."""

import csv
import json
import re
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from support.kb import PREFIXES
from support.server import ROOT, server, trig

from .steps import (
    CLINIC_PREFIX,
    FOLLOW_UP,
    MARKUP,
    PHONE,
    REASONS,
    column,
    downloaded,
    finished,
    link,
    type_query,
)


def test_an_example_shows_which_rows_are_sure_and_why(clinic, visit):
    page = visit(clinic.url)
    for _ in range(2):  # the second time, its facts are settled already
        page.get_by_role("link", name="What care does each patient need?").click()
        assert sorted(column(finished(page), 1)) == ["certain"] * 4 + ["refuted"]
    expect(page.locator("#guarantee")).to_contain_text("Every certain row follows from the data")
    assert page.locator("#stage-chart .number").all_inner_texts()[-1] == "4"
    expect(page.locator("#stage-chart .number").first).to_have_text("3 to 5")

    page.locator("tr.certain", has_text="Bruno").get_by_role("button", name="Why?").click()
    expect(page.locator(REASONS)).to_have_count(5)
    expect(page.locator(REASONS).first).to_have_text("Bruno Type pneumonia case")
    page.keyboard.press("Escape")
    page.locator("tr.refuted").get_by_role("button", name="Why?").click()
    expect(page.locator("#panel .supposed", has_text=re.compile(r"Type \w+ case"))).to_have_count(1)


def test_the_switch_for_answers(clinic, visit):
    page = finished(visit(link(clinic, FOLLOW_UP)))
    expected = {"lower": ["certain"], "upper": ["certain", "undecided"], "gap": ["undecided"], "asserted": []}
    for answers, statuses in expected.items():
        page.get_by_label("Answers").select_option(answers)
        assert column(finished(page), 1) == statuses


def test_a_hint_says_when_a_blank_node_would_find_more(clinic, visit):
    page = visit(clinic.url)
    page.get_by_role("link", name="Which resident treats whom?").click()
    expect(finished(page).locator("#hints")).to_contain_text("Write _:doctor for ?doctor")
    page.get_by_role("link", name="Who is treated by some resident?").click()
    assert sorted(column(finished(page), 2)) == ["Amara :amara", "Bruno :bruno"]
    expect(page.locator("#hints")).to_be_empty()


def test_the_editor_highlights_completes_and_marks_errors(clinic, visit):
    page = visit(clinic.url)
    expect(page.locator(".editor .ace_keyword", has_text="SELECT")).to_be_visible()
    type_query(page, "SELECT ?x {\n  ?x a }")
    expect(page.locator("#syntax")).to_contain_text("Line 2, column 8: found '}'")
    expect(page.locator(".editor .mistake")).to_be_visible()
    page.get_by_role("button", name="Run").click()
    expect(page.locator("#error")).to_contain_text("Line 2, column 8")

    type_query(page, "SELECT ?x { ?x a  }")
    for _ in range(2):
        page.keyboard.press("ArrowLeft")
    page.keyboard.type(":Pneum")
    expect(page.locator(".ace_autocomplete .ace_line").first).to_contain_text(":PneumoniaCase")
    page.keyboard.press("Enter")
    expect(page.locator("#query")).to_have_value(CLINIC_PREFIX + "SELECT ?x { ?x a :PneumoniaCase }")
    page.keyboard.press("Control+Enter")
    assert column(finished(page), 2) == ["Bruno :bruno"]
    expect(page.locator("#syntax")).to_be_empty()


def test_links_and_history_bring_a_query_back(clinic, visit):
    page = visit(clinic.url, permissions=["clipboard-read", "clipboard-write"])
    type_query(page, FOLLOW_UP)
    page.get_by_label("Answers").select_option("lower")
    finished(page).get_by_role("button", name="Copy link").click()
    expect(page.locator("#share")).to_have_text("Link copied")
    assert column(finished(visit(page.evaluate("navigator.clipboard.readText()"))), 2) == ["Amara :amara"]

    page.goto(clinic.url)
    page.get_by_text("History", exact=True).click()
    page.locator("#history a").click()
    assert column(finished(page), 2) == ["Amara :amara"]
    page.get_by_role("link", name="Which resident treats whom?").click()
    finished(page).go_back()
    expect(page.locator("#query")).to_have_value(FOLLOW_UP)


def test_downloads_in_each_format(clinic, visit):
    page = finished(visit(link(clinic, FOLLOW_UP)))
    assert len(json.loads(downloaded(page, "json"))["results"]["bindings"]) == 2
    for name in ("xml", "csv", "tsv", "spreadsheet"):
        assert "http://example.org/clinic#bruno" in downloaded(page, name)
    page = finished(visit(link(clinic, CLINIC_PREFIX + "CONSTRUCT WHERE { ?x a :NeedsFollowUp }")))
    for name in ("turtle", "ntriples", "rdfxml", "jsonld", "nquads", "trig"):
        assert "bruno" in downloaded(page, name)


def test_counts_get_a_chart_with_their_intervals(clinic, visit):
    page = visit(clinic.url)
    page.get_by_role("link", name="How many need each kind of care?").click()
    bar = finished(page).locator("#chart .bar", has_text="needs a follow-up").locator(".number")
    expect(bar).to_have_text("2")
    page.get_by_label("Answers").select_option("lower")
    expect(bar).to_have_text("1 to 2")


def test_the_overview_and_what_is_known_about_an_iri(clinic, visit):
    page = visit(clinic.url)
    page.get_by_role("link", name="Overview").click()
    expect(page.locator(".facts")).to_contain_text("consistent")
    counts = page.locator("#classes tr", has_text=":NeedsFollowUp").locator(".number")
    expect(counts).to_have_text(["0", "1", "2"])
    expect(page.locator("#properties tr", has_text=":treatedBy").locator(".number")).to_have_text(
        ["2", "3", "3"]
    )
    page = finished(visit(link(clinic, FOLLOW_UP)))
    page.get_by_role("link", name="Amara").click()
    expect(page.locator("#asserted")).to_contain_text("viral case")
    expect(page.locator("#asserted")).not_to_contain_text("needs isolation")
    page.locator("#inferred").get_by_role("link", name="needs isolation").click()
    expect(page.locator("#panel .statements")).to_contain_text("needs isolation SubClassOf patient")


def test_it_works_by_keyboard(clinic, visit):
    page = visit(clinic.url)
    for name in ("Run", "Why?"):
        for _ in range(40):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.textContent") == name:
                break
        page.keyboard.press("Enter")
        finished(page)
    expect(page.locator("#panel")).to_contain_text("None of them can be left out")


def test_it_fits_a_phone(clinic, visit):
    page = visit(clinic.url, **PHONE)
    page.get_by_role("button", name="Run").tap()
    assert len(column(finished(page), 1)) == 5
    for _ in range(2):
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["viewport"]["width"]
        page.get_by_role("link", name="Overview").tap()
        expect(page.locator(".facts")).to_be_visible()


def test_it_is_a_plain_form_without_scripts(clinic, visit):
    page = visit(clinic.url, java_script_enabled=False)
    page.get_by_label("SPARQL query").fill(FOLLOW_UP)
    page.get_by_role("button", name="Run").click()
    expect(page.locator("#table tr.certain")).to_have_count(2)
    assert "bruno" in downloaded(page, "csv")
    page.locator("tr", has_text="Bruno").get_by_role("link", name="Why?").click()
    expect(page.locator(REASONS)).to_have_count(5)


@pytest.fixture(scope="module")
def odd(tmp_path_factory):
    numbers = " ".join(f":n{n} :number {n} ." for n in range(100))
    data = f"""{numbers} <javascript:alert(3)> a :A ; rdfs:label "{MARKUP}" ; :says "{MARKUP}", "=1+1", "@x",
        -5 .
        :Empty rdfs:subClassOf :A, :B . :A owl:disjointWith :B . :C rdfs:subClassOf "{MARKUP}" .
        <javascript:alert(4)> :says " +cmd" ."""
    with server(trig(tmp_path_factory.mktemp("odd") / "odd.ttl", data), "--workers", 1) as running:
        yield running


@pytest.mark.parametrize("scripts", [True, False])
def test_markup_stays_text(odd, visit, scripts):
    page = visit(link(odd, PREFIXES + "SELECT * { ?x :says ?text }", run=1), java_script_enabled=scripts)

    def assert_harmless(place):
        expect(page.locator(place)).to_contain_text(MARKUP[:30])
        expect(
            page.locator("main :is(img, script), dialog :is(img, script), [href^=javascript]")
        ).to_have_count(0)

    assert_harmless("#table")
    (finished(page) if scripts else page).get_by_role("link", name=MARKUP).first.click()
    assert_harmless("#asserted")
    page.goto(f"{odd.url}/page/overview")
    assert_harmless("#not-understood")
    broken = f"SELECT '{MARKUP}' </textarea>{MARKUP}"
    if scripts:
        page.goto(link(odd, broken))
        assert_harmless("#error")
    response = odd.get("/", query=broken, run=1)
    assert (response.status_code, "<img src=x" in response.text) == (400, False)
    assert (
        "default-src 'none'; script-src 'self'; style-src 'self'"
        in response.headers["Content-Security-Policy"]
    )


def test_only_the_download_for_spreadsheets_disarms_formulas(odd, visit):
    page = finished(visit(link(odd, PREFIXES + "SELECT ?text { [] :says ?text }")))
    cells = {
        name: {row[0] for row in csv.reader(downloaded(page, name).splitlines())}
        for name in ("csv", "spreadsheet")
    }
    assert cells["csv"] == {"text", MARKUP, "=1+1", "@x", " +cmd", "-5"}
    assert cells["spreadsheet"] == {"text", MARKUP, "'=1+1", "'@x", "' +cmd", "-5"}


def test_a_store_without_examples_gets_some_and_its_empty_classes_are_explained(odd, visit):
    page = visit(odd.url)
    for example in page.locator("#examples a").all():
        example.click()
        assert column(finished(page), 1)
    page.get_by_role("link", name="Overview").click()
    page.locator("tr", has_text="unsatisfiable").get_by_role("link", name="Why?").click()
    expect(page.locator(REASONS)).to_have_count(3)


def test_a_hundred_thousand_rows_are_sorted_and_paged(odd, visit):
    where = "[] :number ?a, ?a . [] :number ?b . [] :number ?c FILTER (?c < 10)"
    page = finished(visit(link(odd, f"{PREFIXES} SELECT (?a * 1000 + ?b * 10 + ?c AS ?n) {{ {where} }}")))
    expect(page.locator(".tally")).to_contain_text("100,000")
    page.get_by_role("button", name="n", exact=True).click()
    assert column(page, 2) == list(map(str, range(50)))
    page.get_by_role("button", name="Next").click()
    assert column(page, 2)[0] == "50"
    page.get_by_role("button", name="n", exact=True).click()
    assert column(page, 2)[0] == "99999"
    assert page.locator("*").count() < 2000


def test_inconsistent_data_is_explained_and_repaired(tmp_path, visit):
    with server(trig(tmp_path / "kb.ttl", ":A owl:disjointWith :B . :a a :A, :B . :b a :A .")) as running:
        page = finished(visit(link(running, PREFIXES + "SELECT ?x { ?x a :A }")))
        assert column(page, 1) == ["undecided"] * 2
        page.get_by_role("link", name="See why").click()
        expect(page.locator(REASONS)).to_have_count(3)
        page.keyboard.press("Escape")
        page.get_by_label("Leave out facts in conflict").check()
        assert (column(finished(page), 1), column(page, 2)) == (["certain"], [":b"])
        page.get_by_role("button", name="Why?").click()
        expect(page.locator(REASONS)).to_have_text([":b Type :A"])


def test_the_dashboard_reads_intervals_across_origins(clinic, visit):
    handler = partial(SimpleHTTPRequestHandler, directory=ROOT / "examples" / "dashboard")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as files:
        threading.Thread(target=files.serve_forever, daemon=True).start()
        page = visit(f"http://127.0.0.1:{files.server_port}/?{urlencode({'endpoint': clinic.url})}")
        figure = page.locator("li", has_text="follow-up").locator("b")
        expect(figure).to_have_text("1 to 2")
        page.get_by_role("checkbox").check()
        expect(figure).to_have_text("2")
        files.shutdown()
