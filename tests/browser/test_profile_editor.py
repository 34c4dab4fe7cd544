"""Making, changing, exporting and finding points."""

import json
import re
from pathlib import Path

from jsonschema import validate
from playwright.sync_api import expect

from harness import assert_accessible, screenshots
from harness.product import button, connect, expect_channel, link

ROOT = Path(__file__).parents[2]
SAMPLE = ROOT / "tests/samples/profile-v1.json"


def field(page, label):
    return page.get_by_label(label, exact=True)


def import_profile(page, profile):
    file = {"name": "p.json", "mimeType": "text/plain", "buffer": json.dumps(profile).encode()}
    page.get_by_label("Import profile").set_input_files(file)


def test_problems_show_while_typing_and_hold_back_saving(page):
    page.goto("/#/profiles")
    button(page, "New profile").click()
    save = button(page, "Save profile")
    field(page, "Address (from 0)").fill("0xFFFF")
    field(page, "Type").select_option("f32")
    expect(page.get_by_text("Point 1: the value runs past address 65535.")).to_be_visible()
    expect(save).to_be_disabled()
    field(page, "Address (from 0)").fill("17")
    expect(save).to_be_enabled()
    field(page, "Scale").fill("a tenth")
    field(page, "Unit").fill("bar")
    expect(field(page, "Scale")).to_have_value("a tenth")
    expect(save).to_be_disabled()
    button(page, "Add point").focus()
    screenshots(page, "editor-problem")
    assert_accessible(page)
    field(page, "Scale").fill("0,1")
    field(page, "Profile id").fill("ctt-4")
    expect(page.get_by_text("id of a built-in profile")).to_be_visible()
    field(page, "Profile id").fill("pump")
    button(page, "Add point").click()
    expect(field(page, "Address (from 0)")).to_have_value("19")
    save.click()

    with page.expect_download() as download:
        button(page, "Export My device").click()
    exported = json.loads(download.value.path().read_text())
    validate(exported, json.loads((ROOT / "docs/profile.schema.json").read_text()))
    assert exported["points"][0] == {
        **{"id": "value", "name": "Value", "table": "holding", "address": 17},
        **{"type": "f32", "scale": 0.1, "unit": "bar"},
    }


def test_a_copy_of_a_built_in_profile_keeps_every_key(page):
    page.goto("/#/profiles")
    button(page, "Copy CTT-8").click()
    screenshots(page, "editor")
    page.get_by_text("All keys as JSON").last.click()
    box = field(page, "Point as JSON")
    expect(box).to_have_value(re.compile("valid_if"))
    box.fill(box.input_value().replace("probe-{n}", "gone"))
    expect(page.get_by_text("Point 1: no point has the id “gone”.")).to_be_visible()
    box.fill(box.input_value().replace("gone", "probe-{n}").replace("°C", "K"))
    expect(field(page, "Unit")).to_have_value("K")
    button(page, "Save profile").click()
    expect(page.locator('[data-profile="ctt-8-copy"]')).to_be_visible()


def test_a_profile_file_comes_in_and_is_never_replaced_unasked(page):
    page.goto("/#/profiles")
    profile = json.loads(SAMPLE.read_text())
    import_profile(page, profile)
    expect(page.locator('[data-profile="acme-meter"]')).to_contain_text("3 points")
    import_profile(page, profile | {"version": 2})
    expect(page.get_by_text("comes from a newer Twinwire")).to_be_visible()
    import_profile(page, profile | {"name": "Other"})
    expect(page.get_by_text("Saving replaces your profile “Meter”")).to_be_visible()
    button(page, "Cancel").click()
    button(page, "Delete Meter").click()
    expect(page.locator('[data-profile="acme-meter"]')).to_have_count(0)
    button(page, "Bring it back").click()
    expect(page.locator('[data-profile="acme-meter"]')).to_be_visible()

    page.goto(link("4:acme-meter"))
    page.get_by_role("link", name="Profiles").click()
    button(page, "Delete Meter").click()
    expect(page.get_by_text("Unit 4 uses “Meter”")).to_be_visible()


def test_discarded_changes_can_be_taken_up_again(page):
    page.goto("/#/profiles")
    button(page, "New profile").click()
    field(page, "Name").fill("Flow")
    button(page, "Cancel").click()
    button(page, "Go on editing").click()
    expect(field(page, "Name")).to_have_value("Flow")


def test_a_large_profile_is_searched_and_edited(page):
    page.goto("/#/profiles")
    points = [
        {"id": f"v{at}", "name": f"Value {at}", "table": "input", "address": at, "type": "u16"}
        for at in range(2000)
    ]
    import_profile(page, {"version": 1, "id": "large", "name": "Large", "points": points})
    button(page, "Edit Large").click()
    page.get_by_label("Search the points").fill("value 1987")
    page.get_by_role("button", name="Value 1987").click()
    button(page, "Remove").click()
    button(page, "Save profile").click()
    expect(page.locator('[data-profile="large"]')).to_contain_text("1,999 points")


def test_an_expected_value_is_found_and_becomes_a_channel(serial_page, simulate, adapter):
    page, sim = serial_page, simulate("--line", "115200/8N1", "1:mr-di16", "5:bank")
    # 230.5 as a float with the low word first, one register before where the manual says.
    sim.set(5, "input.104", 11, 0, 0x8000, 0x4366, 0, 0)
    connect(page, "1:mr-di16")
    page.get_by_role("link", name="Profiles").click()
    for label, text in [("Expected value", "230"), ("Near address", "107"), ("Unit address", "5")]:
        field(page, label).fill(text)
    field(page, "Expected value").press("Enter")
    best = page.locator("[data-candidate]").first
    for text in ["230.5", "f32 · CDAB", "0x006A · 106 · 30107"]:
        expect(best).to_contain_text(text)
    screenshots(page, "search")
    assert_accessible(page)
    assert {request[3:5] for request in adapter.requests if request[:2] == "05"} == {"03", "04"}

    best.get_by_role("button").click()
    field(page, "Unit").fill("V")
    field(page, "Live value").check()
    expect(page.get_by_text("230.5 V")).to_be_visible()
    button(page, "Save profile").click()
    page.goto(link("5:my-device"))
    expect_channel(page, "5/value", "230.5")
