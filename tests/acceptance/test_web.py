"""The server, over HTTP and in a real Chromium."""

import http.client
import json
import re
import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright
from web_server import serving

from tactician_store import Store, Target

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
OTHER = """Require Import ZArith List.
Import ListNotations.
Module Stack. Definition depth (l : list Z) := length l. End Stack.
Lemma one : forall n m : nat, n = m -> m = n /\\ True. Proof. split; [auto | exact I]. Qed. Lemma two (n : nat) : n = n /\\ True. Proof. split; auto. Qed.
Lemma deeper z l : Stack.depth (z :: l) = S (Stack.depth l). Proof. unfold Stack.depth. simpl. reflexivity. Qed.
Lemma neutral (z : Z) : (z + 0 = z)%Z. Proof. ring. Qed.
Lemma waiting (l : list Z) : l ++ [] = l. Admitted.
Lemma untrue n : n < 3. Admitted.
Lemma near : 0 < 3. Proof. apply untrue. Qed.
Lemma far : 0 < 3. Proof. exact near. Qed.
Lemma common : True. Proof. exact I. Qed.
""" + "".join(f"Lemma user_{n} : True. Proof. exact common. Qed.\n" for n in range(130))  # noqa: E501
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
        (other := root.with_name("other")).mkdir()
        (other / "_CoqProject").write_text("-Q . Other")
        (other / "B.v").write_text(OTHER)
        assert store.ingest(other).failures == ()
        assert len(list(store.prove([Target(str(other))], jobs=1))) == 2
        store.evaluate_prediction("demo", ["jaccard"], name=MARKUP)
    return url, root


@pytest.fixture(scope="module")
def site(project):
    with serving(*project) as address:
        yield address


@pytest.fixture(scope="module")
def team_site(project):
    """It runs in the other project's folder."""
    with serving(project[0], project[1].with_name("other"), TACTICIAN_STORE_TOKEN=TOKEN) as address:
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


@pytest.fixture
def member(page, team_site):
    """A page that has the token."""
    page.goto(f"{team_site}#projects")
    page.get_by_label("Token").fill(TOKEN)
    page.keyboard.press("Enter")
    expect(page.get_by_role("link", name="demo")).to_be_visible()
    return page


def look_for(page, text, imports=""):
    page.get_by_role("link", name="Search").click()
    page.get_by_label("Imports").fill(imports)
    page.get_by_label("lemma or goal").fill(text)
    page.keyboard.press("Enter")
    expect(page).to_have_title(re.compile(re.escape(" ".join(text.split())[:60])))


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
    for shown in ("[aria-selected]", ".state h2", ".state .conclusion"):
        expect(page.locator(shown).first).to_be_in_viewport(ratio=0.9)
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_every_link_of_a_suggestion_opens_its_very_step(member):
    look_for(member, "k : nat\n=======\nk = k")
    member.evaluate("document.querySelectorAll('details').forEach((x) => { x.open = true; })")
    sources, lemmas = member.locator(".source"), set()
    for number in range(sources.count()):
        source = sources.nth(number)
        tactic = source.locator("xpath=ancestor::li").locator(".tactic").inner_text()
        goal, link = source.locator(".sequent").inner_text(), source.get_by_role("link")
        lemmas.add(link.inner_text())
        link.click()
        assert member.locator(".state .sequent").first.inner_text() == goal
        assert tactic.split()[0] in member.locator("[aria-selected]").inner_text()
        member.go_back()
    assert {"one", "two"} <= lemmas


def test_the_address_keeps_the_sentence_the_filter_and_the_place(member, team_site):
    member.goto(f"{team_site}#lemmas?project=other&file=B.v")
    member.get_by_label("Filter").fill("e")
    (link := member.get_by_role("link", name="user_99")).scroll_into_view_if_needed()
    top = member.evaluate("scrollY")
    link.click()
    expect(member).to_have_title("user_99 · B.v · other · tactician-store")
    member.go_back()
    expect(member.get_by_label("Filter")).to_have_value("e")
    assert member.evaluate("scrollY") == top > 0
    member.get_by_role("link", name="deeper").click()
    member.get_by_role("option", name="simpl.").click()
    member.reload()
    expect(member.locator("[aria-selected]")).to_have_text("simpl.")


def test_long_lists_go_on(member):
    look_for(member, "common")
    users = member.get_by_role("list", name="Proofs that use it").get_by_role("listitem")
    for count in (60, 110, 130):
        member.get_by_role("button", name="Show more").click()
        expect(users).to_have_count(count)
    expect(member.get_by_role("button", name="Show more")).to_have_count(0)
    member.get_by_role("link", name="common", exact=True).click()
    expect(member.get_by_role("heading", name="It is used by 130")).to_be_visible()
    member.get_by_role("button", name="Show more").click()
    expect(member.get_by_role("list", name="It is used by").get_by_role("link")).to_have_count(130)
    member.go_back()
    expect(users).to_have_count(130)


@pytest.mark.parametrize(
    ("text", "imports", "said"),
    [
        (
            "l : list Z\n=====\ndepth l = depth ([] ++ l)",
            "",
            "importing List ListNotations ZArith Other.B Other.B.Stack",
        ),
        ("z : Z\n=====\nz + 0 = z", "Require Import ZArith.", "ring"),
        ("From Coq Require Import Reals.\nGoal forall r : R, r + 0 = r.", "", "Tactics"),
        ("n + 0 = n", "", "Tactics"),
        ("Stack.depth", "", "Definition depth"),
        ("depth S", "", "deeper"),
        ("_ + 0 = _", "", "neutral"),
        ("nowhere _", "", "No stored statement has `nowhere`"),
        ("nowhere", "", "No stored lemma has that"),
        ("marked 0 = marked 0", "", "The store has that in Demo.A, which Coq cannot load here"),
    ],
)
def test_a_search_works_out_what_it_needs(member, text, imports, said):
    look_for(member, text, imports)
    expect(member.locator("form + *").first).to_be_visible()
    assert said in " ".join(member.locator("form ~ *").all_inner_texts())


def test_a_lead_sees_what_is_admitted(member):
    member.context.grant_permissions(["clipboard-read", "clipboard-write"])
    member.get_by_role("link", name="2 admitted").click()
    waiting, untrue = (member.locator(".lemma").nth(at) for at in (0, 1))
    expect(untrue).to_contain_text("It is false for n = ")
    expect(untrue.get_by_role("link")).to_have_text(["near", "far"])
    waiting.get_by_text("A proof is waiting.").click()
    waiting.get_by_role("button", name="Copy").click()
    expect(waiting.get_by_role("button")).to_have_text("Copied")
    copied = member.evaluate("navigator.clipboard.readText()")
    assert copied == waiting.locator(".sequent").last.inner_text() != ""


LEAST_CONTRAST = """() => {
  const light = (colour) => colour.match(/[\\d.]+/g).slice(0, 3).map((x) => ((x / 255 + .055) / 1.055) ** 2.4)
    .reduce((sum, x, i) => sum + x * [.2126, .7152, .0722][i], .05);
  const behind = (node) => {
    const colour = getComputedStyle(node).backgroundColor;
    return colour.startsWith("rgba") ? behind(node.parentElement) : colour;
  };
  return Math.min(...[...document.querySelectorAll("body *")].filter((x) => x.innerText).map((x) => {
    const ratio = light(getComputedStyle(x).color) / light(behind(x));
    return Math.max(ratio, 1 / ratio);
  }));
}"""  # noqa: E501


@pytest.mark.parametrize("scheme", ["dark", "light"])
def test_all_text_stands_out(member, scheme):
    member.emulate_media(color_scheme=scheme)
    look_for(member, "n : nat\n=======\nn = n")
    assert member.locator(".hypotheses mark").count() > 0
    assert member.evaluate(LEAST_CONTRAST) >= 4.5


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
    asked = {"goal": "True", "k": 1, "projects": ["demo"], "snapshots": [1], "predictor": "jaccard"}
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


def test_a_token_guards_the_api(team_site):
    assert ask(team_site, "projects")[0] == 401
    assert ask(team_site, "admitted?project=other", Authorization="Bearer é")[0] == 401
    assert ask(team_site, "projects", Authorization=f"Bearer {TOKEN}")[0] == 200
