"""The release as files: any sub-path, no network, updates, and one file."""

import base64
import gzip
import json
import re
import shutil
import tomllib

import pytest
from playwright.sync_api import expect

from harness import DIST, ROOT, assert_accessible, chromium, site
from harness.product import ALL_THREE, button, connect, expect_channel

release_only = pytest.mark.skipif(
    not (DIST / "twinwire.html").exists(), reason="a development build: run scripts/build"
)
SUB_PATH = "tools/rs 485/"
FRAMES = "01 04 00 11 00 02 21 CE\n01 04 04 00 00 08 C1 3D D4"
RELEASED = ROOT / "tests/samples/site-v1"


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(DIST, tmp_path / "host" / SUB_PATH)


def wait_until_kept(page):
    page.wait_for_function("() => navigator.serviceWorker.controller?.state === 'activated'")


def use_every_view(page):
    button(page, "Try the demo").click()
    expect_channel(page, "3/t-2", "°C")
    page.get_by_role("link", name="Decode").click()
    page.get_by_role("textbox", name="Hex or log").fill(FRAMES)
    expect(page.locator('[data-frames="2"]')).to_be_visible()
    page.get_by_role("link", name="Profiles").click()
    table = b"Address,Name,Type\n40001,Line voltage,uint16\n"
    file = {"name": "map.csv", "mimeType": "text/csv", "buffer": table}
    page.get_by_label("Register map", exact=True).set_input_files(file)
    expect(page.locator("[data-point]")).to_contain_text("40001")


def publish_new_version(folder):
    for name in "index.html", "service-worker.js":
        text = (folder / name).read_text()
        (folder / name).write_text(
            text.replace('version="', 'version="new').replace('"version":"', '"version":"new')
        )


@release_only
def test_after_one_visit_a_sub_path_works_with_the_host_gone(page, copy, tmp_path):
    with site.serve(tmp_path / "host") as host:
        page.goto(f"{host}/{SUB_PATH}")
        wait_until_kept(page)
    for address in "#/decode", "", "index.html?from=link":
        page.goto("about:blank")
        page.goto(f"{host}/{SUB_PATH}{address}")
        expect(button(page, "Try the demo")).to_be_visible()
    use_every_view(page)


@release_only
def test_connecting_needs_one_module_and_the_importer_waits_for_an_import(page):
    modules = []
    page.add_init_script("delete Navigator.prototype.serviceWorker")
    page.on("request", lambda request: modules.extend(re.findall(r"\w+\.wasm", request.url)))
    page.goto("/")
    button(page, "Try the demo").click()
    expect_channel(page, "3/t-2", "°C")
    assert modules == ["twinwire_bg.wasm"]
    button(page, "Disconnect").click()
    use_every_view(page)
    assert modules == ["twinwire_bg.wasm", "importer_bg.wasm"]


@release_only
@pytest.mark.parametrize("name", ["twinwire_bg.wasm", "importer_bg.wasm"])
def test_the_single_file_has_the_sites_own_modules(name):
    page = (DIST / "twinwire.html").read_text()
    [packed] = re.findall(f'id="{name}">(.*?)<', page)
    [module] = DIST.glob(f"app*/{name}")
    assert gzip.decompress(base64.b64decode(packed)) == module.read_bytes()


@release_only
@pytest.mark.parametrize("name", ["index.html", "twinwire.html"])
def test_the_licences_of_what_is_bundled_come_with_it(page, name):
    page.goto(f"/{name}")
    with page.expect_download() as download:
        page.get_by_role("link", name="Third-party licences").click()
    notices = download.value.path().read_text(encoding="utf-8-sig")
    manifest = tomllib.loads((ROOT / "Cargo.toml").read_text())
    in_browser = manifest["target"]['cfg(target_arch = "wasm32")']["dependencies"]
    for crate in [*manifest["dependencies"], *in_browser]:
        # Once in the list, and at least once above a text.
        assert len(re.findall(rf"^{crate} \d", notices, re.MULTILINE)) >= 2, crate
    for words in "Rust standard library", "Permission is hereby granted", "Apache License":
        assert words in notices
    assert "<copyright holders>" not in notices


@release_only
def test_chromium_would_install_it(serial_page):
    serial_page.goto("/")
    wait_until_kept(serial_page)
    tools = serial_page.context.new_cdp_session(serial_page)
    assert json.loads(tools.send("Page.getAppManifest")["data"])["display"] == "standalone"
    assert tools.send("Page.getInstallabilityErrors")["installabilityErrors"] == []


@release_only
def test_a_new_version_is_offered_and_waits_for_a_disconnection(page, copy):
    with site.serve(copy) as host:
        page.goto(host)
        wait_until_kept(page)
        button(page, "Try the demo").click()
        expect_channel(page, "3/t-2")
        publish_new_version(copy)
        page.evaluate("navigator.serviceWorker.ready.then((kept) => void kept.update())")
        expect(page.get_by_text("A new version is ready. Disconnect to update.")).to_be_visible()
        expect(button(page, "Update")).to_be_disabled()
        assert_accessible(page)

        other = page.context.new_page()
        other.goto(host)
        button(other, "Update").click()
        other.wait_for_selector("html[data-version^=new]")
        expect_channel(page, "3/t-2")
        expect(page.locator("html[data-version^=new]")).to_have_count(0)

        button(page, "Disconnect").click()
        button(page, "Update").click()
        page.wait_for_selector("html[data-version^=new]")


def publish_first_release(folder):
    """Its own scripts for starting and updating, around an app that does nothing."""
    app = {
        "boot.js": (RELEASED / "boot.js").read_text(),
        "twinwire.js": "var wasm_bindgen = async () => {};",
        "twinwire_bg.wasm": "",
        "extras.wasm": "",
    }
    (folder / "app-first").mkdir(parents=True)
    for name, text in app.items():
        (folder / "app-first" / name).write_text(text)
    (folder / "index.html").write_text("""<html data-version="first"><link rel="icon" href="data:,">
        <script defer src="app-first/twinwire.js"></script>
        <script defer src="app-first/boot.js"></script>""")
    release = {"version": "first", "files": ["./", *(f"app-first/{name}" for name in app)]}
    worker = (RELEASED / "service-worker.js").read_text()
    (folder / "service-worker.js").write_text(f"const RELEASE = {json.dumps(release)};\n{worker}")


@release_only
def test_a_browser_that_keeps_the_first_release_updates_and_then_works_offline(page, tmp_path):
    folder = tmp_path / "host"
    publish_first_release(folder)
    with site.serve(folder) as host:
        page.goto(host)
        wait_until_kept(page)
        shutil.rmtree(folder)
        shutil.copytree(DIST, folder)
        page.reload()
        expect(page.locator("html")).to_have_attribute("data-version", "first")
        page.evaluate("navigator.serviceWorker.ready.then((kept) => void kept.update())")
        button(page, "Update").click()
        expect(button(page, "Try the demo")).to_be_visible()
    page.reload()
    use_every_view(page)


@release_only
def test_the_single_file_does_everything_from_disk(
    playwright, adapter, simulate, problems, tmp_path
):
    simulate()
    url = (tmp_path / "twinwire.html").as_uri()
    shutil.copy(DIST / "twinwire.html", tmp_path)
    profile = tmp_path / "profile"
    with chromium.launch_with_adapter(playwright, profile, adapter.path, "file:///*") as context:
        chromium.watch(context, problems)
        context.set_offline(True)
        page, requested = context.pages[0], []
        page.on("request", lambda request: requested.append(request.url))
        connect(page, ALL_THREE, page_url=url)
        expect_channel(page, "3/t-2", "22.41")
        button(page, "Disconnect").click()
        page.evaluate("localStorage.clear()")
        page.goto("about:blank")
        page.goto(url)
        use_every_view(page)
    assert {each.split("#")[0] for each in requested if not each.startswith("blob:")} == {url}


@pytest.mark.parametrize("name", ["index.html", pytest.param("twinwire.html", marks=release_only)])
def test_the_policy_blocks_inline_scripts(page, problems, name):
    page.goto(f"/{name}")
    with page.expect_console_message(lambda message: "Content Security Policy" in message.text):
        page.evaluate("""() => document.head.append(
          Object.assign(document.createElement("script"), { text: "window.ran = true" }))""")
    assert page.evaluate("window.ran") is None
    problems.clear()
