"""The server, over HTTP and in a real Chromium."""

import http.client
import json
import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright
from web_server import serving

from tactician_store import Store

MARKUP = "<img src=x onerror=alert(1)>"
TOKEN = "a-token-for-these-tests"
SOURCE = f"""
Notation "'{MARKUP.replace(" ", "/")}' n" := (S n) (at level 9).
Lemma marked n : S n = S n /\\ True.
Proof.
  split.
  - first [reflexivity | fail "{MARKUP}"].
  - exact I.
Qed.
"""
LATER = "Lemma later : True. Proof.\n" + "  idtac; pose proof I.\n" * 60 + "apply (marked 0). Qed."
GOAL = f"forall n, {MARKUP.replace(' ', '/')} n = S n"


@pytest.fixture(scope="module")
def project(new_db_url, tmp_path_factory):
    root, url = tmp_path_factory.mktemp("web") / "demo", new_db_url()
    root.mkdir()
    (root / "_CoqProject").write_text("-Q . Demo")
    with Store(url) as store:
        for text in (SOURCE, SOURCE + LATER):
            (root / "A.v").write_text(text)
            assert store.ingest(root).failures == ()
        store.evaluate_prediction("demo", ["jaccard"], name=MARKUP)
    return url, root


@pytest.fixture(scope="module")
def site(project):
    with serving(*project) as address:
        yield address


@pytest.fixture(scope="module")
def browser():
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=next(found))


@pytest.fixture
def page(browser):
    page, faults = browser.new_page(), []
    page.on("dialog", faults.append)
    page.on("pageerror", faults.append)
    page.on("request", lambda r: "//127.0.0.1:" in r.url or faults.append(r.url))
    expect.set_options(timeout=60_000)
    yield page
    page.close()
    assert faults == []


def ask(site, path, body=None, **headers):
    connection = http.client.HTTPConnection(urlsplit(site).netloc)
    sent = json.dumps(body) if isinstance(body, dict) else body
    connection.request("GET" if body is None else "POST", f"/api/{path}", sent, headers)
    response = connection.getresponse()
    return response.status, json.loads(response.read())


def test_from_a_goal_to_a_stored_proof_by_keyboard_with_markup_as_text(site, page):
    page.goto(site)
    expect(page.get_by_label("lemma or goal")).to_be_focused()
    page.keyboard.type(f"{GOAL} (* </textarea>{MARKUP} *)")
    page.keyboard.press("Tab")
    page.keyboard.type("Demo.A\n")
    card = page.locator(".card", has_text=f'fail "{MARKUP}"').first
    expect(card.locator(".conclusion")).to_contain_text("<img/src=x/onerror=alert(1)> n =")
    assert {"n", "img"} <= set(card.locator("mark").all_inner_texts())
    assert "nat" not in card.locator("mark").all_inner_texts()
    assert page.locator("img").count() == 0
    card.get_by_role("link", name="marked").press("Enter")
    expect(page.locator("[aria-selected]")).to_contain_text(MARKUP)
    page.keyboard.press("ArrowDown")
    expect(page.locator(".state .conclusion")).to_have_text("True")
    assert page.locator("img").count() == 0


@pytest.mark.parametrize(
    ("text", "listed", "holds"),
    [
        ("mrked", "Lemmas of that name", "Require Import Demo.A."),
        ("apply (marked n).", "Proofs that use it", "later"),
        ("Lemma mine (n : nat) : S n = S n /\\ True.\nProof.", "Tactics", "split"),
        ("1 goal\n\n  k : nat\n  ======\n  S k = S k /\\ True", "Tactics", "split"),
    ],
)
def test_the_one_box_takes(site, page, text, listed, holds):
    page.goto(site)
    page.get_by_label("lemma or goal").fill(text)
    page.keyboard.press("Enter")
    expect(page.get_by_role("list", name=listed)).to_contain_text(holds)


@pytest.mark.parametrize("width", [1200, 375])
def test_a_proof_is_its_source_with_the_goal_in_view_and_links(site, page, width):
    page.set_viewport_size({"width": width, "height": 667})
    page.goto(f"{site}#proof?project=demo&file=A.v&line=3")
    assert page.get_by_role("listbox").inner_text() == SOURCE[SOURCE.index("Lemma") : -1]
    page.get_by_role("list", name="It is used by").get_by_role("link", name="later").click()
    expect(page.get_by_role("list", name="It uses")).to_have_text("marked")
    page.get_by_role("option").nth(40).click()
    expect(page.locator(".state .hypotheses").first).to_contain_text("H38 : True")
    for shown in ("[aria-selected]", ".state h2"):
        expect(page.locator(shown).first).to_be_in_viewport()
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_browsing_projects_snapshots_and_reports(site, page):
    page.goto(site)
    for name in ("Projects", "2 and earlier", "changes"):
        page.get_by_role("link", name=name).first.click()
    expect(page.get_by_role("row", name="later")).to_contain_text("added")
    for name in ("Projects", "demo", "A.v"):
        page.get_by_role("link", name=name, exact=True).first.click()
    expect(page.get_by_role("link", name="later")).to_be_visible()
    page.get_by_role("link", name="Evaluations").click()
    page.get_by_label(MARKUP).check()
    page.get_by_role("button", name="Report").click()
    expect(page.frame_locator("iframe").locator("body")).to_contain_text(MARKUP)


def test_the_json_api(site):
    assert ask(site, "projects")[1][0]["proofs"] == 2
    assert [x["lemma"] for x in ask(site, "lemmas?project=demo&file=A.v&snapshot=1")[1]] == [
        "marked"
    ]
    assert [x["name"] for x in ask(site, "find", {"uses": ["marked"]})[1]] == ["later"]
    assert ask(site, "show?name=marked")[1][0]["users"] == 1
    asked = {"goal": "True", "k": 1, "snapshots": [1], "predictor": "jaccard"}
    status, found = ask(site, "suggest", asked)
    assert (status, [each["tactic"] for each in found]) == (200, ["exact I"])


@pytest.mark.parametrize(
    ("path", "body", "headers", "status", "said"),
    [
        ("projects", None, {"Host": "elsewhere.example"}, 403, "--allow-host"),
        ("projects", None, {"Origin": "http://elsewhere.example"}, 403, "other sites"),
        ("suggest", {"goal": "True"}, {"Origin": "null"}, 403, "other sites"),
        ("suggest", {"goal": "ltac:(exact True)"}, {}, 400, "may run no tactic"),
        ("suggest", {"goal": "True. Quit"}, {}, 400, "cannot read the goal"),
        ("suggest", {"goal": 1}, {}, 400, "goal: "),
        ("suggest", "[", {}, 400, "one JSON object"),
        pytest.param("suggest", " " * (2**20 + 1), {}, 413, "1 MiB", id="large"),
        ("files?project=%27%00", None, {}, 400, "no project"),
        ("proof?project=demo&file=A.v&line=x", None, {}, 400, "line: "),
        ("diff?old=1&new=99", None, {}, 400, "no snapshot 99"),
    ],
)
def test_refusals(site, path, body, headers, status, said):
    code, answer = ask(site, path, body, **headers)
    assert code == status and said in answer["error"]


def test_another_address_needs_a_token(command_line, project):
    said = command_line("serve", "--host", "0.0.0.0", "--port", 0, url=project[0], status=2)
    assert "TACTICIAN_STORE_TOKEN" in said


def test_a_token_guards_the_api_and_the_page_asks_for_it(project, page):
    with serving(*project, TACTICIAN_STORE_TOKEN=TOKEN) as site:
        assert ask(site, "projects")[0] == ask(site, "projects", Authorization="Bearer é")[0] == 401
        assert ask(site, "projects", Authorization=f"Bearer {TOKEN}")[0] == 200
        page.goto(f"{site}#projects")
        page.get_by_label("Token").fill(TOKEN)
        page.keyboard.press("Enter")
        expect(page.get_by_role("link", name="demo")).to_be_visible()
