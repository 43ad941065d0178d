from shapely import Point

from console.misp.compose import compose
from tests.reports import at, put


def test_a_column_widens_for_the_first_time_that_it_has_to_show(open_console, noon):
    listed = {"shelterId": "s", "name": "A", "place/geometry": Point(139.35, 35.33)}
    put(noon, compose("shelter", listed))
    staff = open_console(noon)
    table = staff.window.table
    table.show_layer("shelter", "")
    staff.wait_until(lambda: table.model.rows)
    table.view.setColumnWidth(0, 150)
    before = table.view.columnWidth(2)

    put(noon, compose("shelter", listed | {"observedAt": at("09:00")}))
    staff.refresh()
    staff.wait_until(lambda: table.model.rows[0].observed)
    assert table.view.columnWidth(2) > before
    assert table.view.columnWidth(0) == 150  # as staff left it
