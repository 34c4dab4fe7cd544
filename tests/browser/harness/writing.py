"""Changing a device as a user would, and seeing what that put on the wire."""

from playwright.sync_api import Locator, Page, expect
from pymodbus.framer import FramerRTU

from .adapter import Adapter
from .product import button

_READS = {"01", "02", "03", "04", "11", "2B"}


def framed(body: str) -> str:
    """`body` with the CRC that pymodbus gives it."""
    data = bytes.fromhex(body)
    return (data + FramerRTU.compute_CRC(data).to_bytes(2, "big")).hex(" ").upper()


def writes(adapter: Adapter) -> list[str]:
    """Every Modbus request on the wire that is not plainly a read."""
    return [request for request in adapter.requests if request[3:5] not in _READS]


def write_switch(page: Page) -> Locator:
    return page.get_by_role("checkbox", name="Allow writes")


def panel(page: Page, unit: int) -> Locator:
    return page.locator(f'[data-device="{unit}"]')


def setting(page: Page, name: str) -> Locator:
    return page.locator(f'[data-setting="{name}"]')


def open_settings(page: Page, name: str, value: str) -> None:
    """Opens the tab that holds the setting `name`, and waits until every field has been read."""
    device = panel(page, int(name.split("/")[0]))
    device.get_by_role("button", name="Settings").click()
    expect(setting(page, name)).to_have_value(value)
    for field in device.locator("[data-setting]").all():
        expect(field).not_to_have_value("")


def review(page: Page) -> Locator:
    button(page, "Review changes").click()
    box = page.get_by_role("region", name="Review", exact=True)
    expect(box).to_be_visible()
    return box


def write(page: Page) -> Locator:
    """Ticks any check before a first write, presses Write, and returns the result."""
    expect(button(page, "Write")).to_be_visible()
    for check in page.get_by_label("I have checked this").all():
        check.check()
    button(page, "Write").click()
    result = page.get_by_role("region", name="Result for unit")
    expect(result).to_be_visible()
    return result
