"""What a person does on the page, and sees there."""

from pymoo.optimize import minimize

from pymoo_medad import MemeticMEDAD

NAMES = ["</script><script>alert(1)</script>", "<b>x</b>", "=1+1", "Köln, Süd", "<!--", "$a$"]
NAMES += ["רחוב הרצל 12", "שדרות רוטשילד 7", "شارع النيل 30"]
NAMES += [f"The Old Granary, Upper Wharf Road, unit {k}" for k in range(5)]


def solve(problem):
    return minimize(problem, MemeticMEDAD(), ("n_gen", 8), seed=1)


def shown_row(page):
    """Fails for a preview."""
    kind, row = page.inner_text("#title").split()
    assert kind in ("Plan", "Tour")
    return int(row)


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def dot(page, row):
    return centre(page.locator(f"#front .dot[data-row='{row}']"))


def type_limit(page, objective, text):
    box = page.locator(f"#limit{objective + 1}")
    box.fill(text)
    box.press("Enter")


def download(page, suffix):
    with page.expect_download() as event:
        page.click(f"#{suffix}")
    return event.value.suggested_filename, event.value.path().read_bytes()


def swipe(page, start, across, down):
    session = page.context.new_cdp_session(page)
    for k in range(11):
        point = {"x": start[0] + across * k / 10, "y": start[1] + down * k / 10}
        kind = "touchMove" if k else "touchStart"
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
