"""What is shown, and what becomes of the adapter, when the page cannot start or cannot go on."""

import re
import shutil

import pytest
from playwright.sync_api import expect

from harness import DIST, assert_accessible, screenshots, site, wait_until
from harness.product import button, connect, expect_channel, link

# A module whose only function is `unreachable`, which is how a lack of memory ends.
TRAP = """() => void setTimeout(new WebAssembly.Instance(new WebAssembly.Module(Uint8Array.of(
  0, 97, 115, 109, 1, 0, 0, 0, 1, 4, 1, 96, 0, 0, 3, 2, 1, 0, 7, 5, 1, 1, 102, 0, 0,
  10, 5, 1, 3, 0, 0, 11))).exports.f)"""
# Leptos unwraps what this returns, so opening a view with a text area is a real panic.
REFUSE_TEXT_AREAS = """() => {
  const create = document.createElement.bind(document);
  document.createElement = (tag) => {
    if (tag === "textarea") throw new Error("<b>planted</b>");
    return create(tag);
  };
}"""


def panic(page):
    page.evaluate(REFUSE_TEXT_AREAS)
    page.get_by_role("link", name="Decode", exact=True).click()
    expect(page.get_by_role("heading")).to_have_text("Twinwire has stopped")


def forget_the_trap(problems):
    assert all("unreachable" in problem or "borrowed" in problem for problem in problems)
    problems.clear()


@pytest.mark.parametrize("damage", ["missing", "cut short"])
def test_a_module_that_does_not_load_is_reported(page, tmp_path, problems, damage):
    copy = shutil.copytree(DIST, tmp_path / "site")
    [module] = copy.glob("app*/twinwire_bg.wasm")
    if damage == "missing":
        module.unlink()
    else:
        module.write_bytes(module.read_bytes()[:5000])
    with site.serve(copy) as host:
        page.goto(host)
        expect(page.get_by_role("heading")).to_have_text("Twinwire could not start")
        assert_accessible(page)
    problems[:] = [problem for problem in problems if "404" not in problem]


def test_a_panic_gives_its_message_and_place_to_copy(page, problems):
    page.goto("/")
    panic(page)
    details = page.locator("pre")
    expect(details).to_contain_text("<b>planted</b>")
    expect(details).to_contain_text(re.compile(r"\nat tachys-[\d.]+/src/\S+\.rs:\d+:\d+"))
    assert_accessible(page)
    screenshots(page, "panic")

    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    button(page, "Copy the details").click()
    expect(page.get_by_role("status")).to_have_text("Copied.")
    assert page.evaluate("navigator.clipboard.readText()") == details.inner_text()

    page.evaluate("delete Navigator.prototype.clipboard")
    button(page, "Copy the details").click()
    expect(page.get_by_role("status")).to_contain_text("are selected")
    assert page.evaluate("String(getSelection())").strip() == details.inner_text()
    forget_the_trap(problems)


@pytest.mark.parametrize("fail", [panic, lambda page: page.evaluate(TRAP)], ids=["panic", "trap"])
def test_a_failure_frees_the_port_for_another_tab(serial_page, adapter, simulate, problems, fail):
    page = serial_page
    simulate("3:collineio")
    connect(page, "3:collineio", interval=0)
    expect_channel(page, "3/t-2", "22.41")
    fail(page)
    expect(page.get_by_role("heading")).to_have_text("Twinwire has stopped")
    expect(page.locator("[data-channel]")).to_have_count(0)
    wait_until(lambda: not adapter.is_open, "the port to be freed")

    other = page.context.new_page()
    connect(other, "3:collineio")
    expect_channel(other, "3/t-2", "22.41")
    button(other, "Disconnect").click()
    wait_until(lambda: not adapter.is_open, "the port to be freed")
    forget_the_trap(problems)

    button(page, "Reload").click()
    button(page, "Connect").click()
    expect(button(page, "Disconnect")).to_be_visible()


def test_a_port_that_is_still_opening_is_freed_too(scripted_page, problems):
    page = scripted_page
    page.goto(link("1:collineio"))
    page.evaluate("""() => {
      const open = scripted.port.open.bind(scripted.port);
      scripted.port.open = (options) =>
        new Promise((resolve) => (window.finishOpening = () => resolve(open(options))));
    }""")
    button(page, "Connect").click()
    page.wait_for_function("() => 'finishOpening' in window")
    page.evaluate(TRAP)
    expect(page.get_by_role("heading")).to_have_text("Twinwire has stopped")
    page.evaluate("finishOpening()")
    page.wait_for_function("() => scripted.opened.length === 1 && !scripted.port.isOpen")
    assert page.evaluate("scripted.requests") == []
    forget_the_trap(problems)
