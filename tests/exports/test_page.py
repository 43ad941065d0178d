_SEA_AT_THE_CENTRE = """
const canvas = document.querySelector("canvas");
return canvas.getContext("2d").getImageData(canvas.width / 2, canvas.height / 2, 1, 1).data[3] === 0
"""


def test_the_page_draws_with_no_network_and_runs_no_name(exported, browser, nasty):
    url = exported(
        "html", "--title", nasty[0] + nasty[2], "--bounds", "139.2,35.35,139.7,35.6"
    ).as_uri()
    browser.driver.set_window_size(1366, 768)
    page = browser.open(url)
    page.implicitly_wait(10)

    def symbols():
        found = page.find_elements("css selector", ".symbol")
        return {marker.get_attribute("title").rsplit(" (", 1)[0]: marker for marker in found}

    drawn = symbols()
    assert set(drawn) == {*nasty, "0123", "Old", "Route 1", "Station"}
    icons = [drawn[name].find_element("tag name", "img") for name in ("0123", "Old", "=1+1")]
    assert len({icon.get_attribute("src") for icon in icons}) == 3
    assert all(icon.get_property("naturalWidth") for icon in icons)
    assert not page.execute_script(_SEA_AT_THE_CENTRE)
    assert page.find_element("tag name", "h1").text == nasty[0] + nasty[2]
    assert "Nowhere (Needs support)" in page.find_element("css selector", ".unlocated").text
    for name in nasty:
        search = page.find_element("id", "search")
        search.clear()
        search.send_keys(name)
        page.find_element("css selector", "#found button").click()
        card = page.find_elements("css selector", ".leaflet-popup .card")[-1]
        assert card.find_element("tag name", "b").get_property("textContent") == name
        assert "Can take: severeunknown" in card.get_property("textContent")
    page.find_element("css selector", "[data-layer] input").click()
    assert not page.execute_script("return $('.symbol[title*=Hospitals]').length")
    assert page.execute_script("return window.hacked") is None
    assert (browser.requested(), browser.errors()) == ([url], [])


def test_a_layer_that_lies_outside_the_bounds_is_not_called_unknown(exported):
    page = exported("html", "--layer", "road-regulation", "--bounds", "135,34,135.1,34.1")
    assert "none in this area" in page.read_text(encoding="utf-8")
