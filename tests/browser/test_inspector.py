"""The live inspector, listening and the findings, through real Web Serial."""

import json
import re

import pytest
from playwright.sync_api import expect

from harness import assert_accessible, wait_until
from harness.product import button, channel, connect, expect_channel, findings, link

FAST_LINE = ("--line", "115200")


def rows(page):
    return page.get_by_role("listbox", name="Transactions").get_by_role("option")


def finding(page, name):
    return page.locator(f'[data-finding="{name}"]')


def test_transactions_show_in_words_and_open_to_their_bytes(serial_page, simulate):
    page = serial_page
    simulate("3:collineio").fault("stray-before")
    connect(page, "3:collineio")
    page.get_by_role("textbox", name="Filter").fill("T-2")
    expect(rows(page).first).to_contain_text(re.compile(r"unit 3, read T-2: 22.41 °C[\d.]+ ms"))
    rows(page).first.click()
    detail = page.get_by_role("group", name="Selected transaction")
    expect(detail.get_by_role("row", name="Start address")).to_contain_text("0x0011 · 17 · 30018")
    expect(detail.get_by_role("heading", name="Discarded")).to_be_visible()
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    button(page, "Copy as hex").click()
    expect(button(page, "Copied")).to_be_visible()
    assert page.evaluate("navigator.clipboard.readText()") == "03 04 00 11 00 02 20 2C"
    assert_accessible(page)


def test_pausing_holds_the_list_and_not_the_bus(serial_page, simulate):
    page = serial_page
    simulate("3:collineio")
    connect(page, "3:collineio", timeout=2000)
    expect(rows(page).first).to_contain_text("unit 3, read")
    button(page, "Pause").click()
    expect(button(page, "Resume")).to_be_visible()
    top = rows(page).first.inner_text()
    expect(page.get_by_text(re.compile(r"paused, \d{2,} more since"))).to_be_visible()
    assert rows(page).first.inner_text() == top
    with page.expect_download() as download:
        button(page, "Export JSON").click()
    frames = json.loads(download.value.path().read_text())["frames"]
    assert {frame["role"] for frame in frames} == {"request", "response"}
    button(page, "Resume").click()
    wait_until(lambda: rows(page).first.inner_text() != top)
    assert findings(page) == []


def test_a_channel_leads_to_its_last_frames(serial_page, simulate):
    page = serial_page
    simulate("3:collineio")
    connect(page, "3:collineio")
    expect_channel(page, "3/t-2")
    channel(page, "3/t-2").click()
    expect(page.locator(".last-frames")).to_contain_text("03 04 00 11 00 02 20 2C")
    button(page, "Show its frames in the inspector").click()
    expect(page.get_by_text("those of T-2")).to_be_visible()
    expect(rows(page).first).to_contain_text("T-2")
    expect(rows(page).filter(has_not_text="T-2")).to_have_count(0)


def test_listening_fills_the_panels_and_never_transmits(serial_page, simulate, adapter):
    page = serial_page
    simulate(*FAST_LINE, "2:ctt-8", "3:collineio").fault("other-master", 50)
    page.goto(link("2:ctt-8,3:collineio"))
    button(page, "Listen only").click()
    expect(page.locator('[data-channel^="3/"][data-state="good"]').first).to_be_visible()
    expect(rows(page).filter(has_text="unit 2, read").first).to_be_visible()
    expect(page.get_by_label("Allow writes")).to_be_disabled()
    assert findings(page) == []
    assert adapter.requests == []


@pytest.mark.parametrize(
    ("fault", "value", "name"),
    [
        ("echo", 1, "echo"),
        ("stray-before", 1, "noise"),
        ("bad-crc", 0.5, "bad-crc"),
        ("wrong-unit", 1, "wrong-unit"),
        ("swapped-crc", 1, "swapped-crc"),
        ("garbage", 1, "garbage"),
        ("silence", 1, "silence"),
    ],
)
def test_a_fault_is_named_beside_the_view(serial_page, simulate, fault, value, name):
    simulate(*FAST_LINE, "2:ctt-8").fault(fault, value)
    connect(serial_page, "2:ctt-8", timeout=1000)
    expect(finding(serial_page, name)).to_be_visible()
    assert findings(serial_page) == [name]
    finding(serial_page, name).get_by_role("button").first.click()
    expect(serial_page.get_by_role("group", name="Selected transaction")).to_be_visible()


def test_a_late_reply_comes_with_a_better_timeout(serial_page, simulate):
    page = serial_page
    simulate(*FAST_LINE, "2:ctt-8").fault("late-reply")
    connect(page, "2:ctt-8")
    finding(page, "late-reply").get_by_role("button", name="Use a timeout of").click()
    expect_channel(page, "2/temp-1")


def test_another_master_stops_us_and_can_be_listened_to(serial_page, simulate, adapter):
    page = serial_page
    simulate(*FAST_LINE, "2:ctt-8").fault("other-master", 200)
    connect(page, "2:ctt-8")
    expect(finding(page, "other-master")).to_be_visible()
    button(page, "Listen to it").click()
    adapter.clear()
    expect(finding(page, "other-master")).to_have_count(0)
    wait_until(lambda: len(adapter.traffic) > 6)
    assert adapter.requests == []


def test_bus_health_has_figures_for_each_unit(page):
    page.goto("/#/devices")
    button(page, "Try the demo").click()
    page.get_by_role("button", name="Bus 100%").click()
    figures = page.get_by_role("group", name="Figures")
    expect(figures.get_by_role("row", name="Unit 3")).to_contain_text("100%")
    expect(figures).to_contain_text(re.compile(r"Bus load: \d+%.*fastest"))
    assert_accessible(page)
