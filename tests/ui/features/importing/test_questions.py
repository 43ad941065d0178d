"""The read-back in the import dialog, and answering its questions."""

from console.importers import import_file
from tests.importers.test_mixed_files import TOWN_MAP
from tests.ui.features.importing.test_importing import opened, pick

CODED = "避難所名,混雑状況,男女計,緯度,経度\n架空{},3,120,37.39,136.9\n"


def saved(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def test_answers_change_the_read_back_and_are_remembered(open_console, store, tmp_path):
    staff = open_console(store)
    dialog = opened(staff, saved(tmp_path, "a.csv", CODED.format("一")))
    assert dialog.read_back.text() == "Shelters 1: State unclear 1"
    assert dialog.files.topLevelItem(0).text(1) == "Shelters (a question)"
    pick(dialog.questions.answers["3"], "満員")
    pick(dialog.questions.answers["男女計 (120)"], "evacuees")
    assert (dialog.read_back.text(), list(dialog.questions.answers)) == (
        "Shelters 1: At capacity 1",
        ["3"],
    )
    staff.click(dialog.start)
    assert dialog.read_back.text() == "Shelters 1: At capacity 1"
    staff.click(dialog.leave)
    result = import_file(store, saved(tmp_path, "b.csv", CODED.format("二")))
    assert (result.states, result.unread, len(result.warnings)) == ({"full": 1}, [], 1)


def test_a_missing_column_is_picked(open_console, store, tmp_path):
    dialog = opened(open_console(store), saved(tmp_path, "a.csv", "観測所名,甲\n架空橋,2.5\n"))
    pick(dialog.questions.answers["Level (m)"], "甲")
    assert not dialog.questions.isVisible()
    dialog.reject()


def test_a_kind_chosen_for_a_plain_list_does_not_outvote_the_next_title(
    open_console, store, tmp_path
):
    staff, plain = open_console(store), "名称,緯度,経度\n架空,37.39,136.9\n"
    dialog = opened(staff, saved(tmp_path, "a.csv", plain))
    pick(dialog.panel.kind, "heliport")
    staff.click(dialog.start)
    staff.click(dialog.leave)
    kinds = [
        import_file(store, saved(tmp_path, name, plain)).kind for name in ("b.csv", "給水所.csv")
    ]
    assert kinds == ["heliport", "support-point"]


def test_a_folder_that_was_left_out_is_imported_afterwards(open_console, store, tmp_path):
    staff = open_console(store)
    dialog = opened(staff, saved(tmp_path, "a.kml", TOWN_MAP))
    assert len(dialog.read_back.text().splitlines()) == 2
    staff.click(dialog.start)
    pick(dialog.panel.part, "役場")
    pick(dialog.panel.kind, "landmark")
    staff.click(dialog.start)
    staff.click(dialog.leave)
    kinds = ("shelter", "support-point", "landmark")
    assert [len(store.latest(kind)) for kind in kinds] == [1, 2, 1]
