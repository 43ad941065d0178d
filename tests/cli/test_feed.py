from tests.bulletins.samples import events, quake


def test_add_pull_list_and_remove(honbu, store, tmp_path):
    def feed(*arguments):
        return honbu("feed", *arguments, "--store", store.path)

    (folder := tmp_path / "inbox").mkdir()
    (folder / "good.xml").write_text(quake("4"), encoding="utf-8")
    assert feed("add", folder, "--name", "inbox").code == 0
    assert feed("pull") == (0, "", "inbox: 1 new bulletin(s)\n")
    (folder / "bad.xml").write_text("<Report")
    assert feed("pull").code == 2
    [listed] = feed("list").json
    assert "not well-formed" in listed["setAside"][0]["cause"]
    assert feed("remove", "inbox").code == 0
    assert (feed("list").json, len(events(store, 1))) == ([], 1)


def test_a_source_that_is_neither_folder_nor_web_is_refused(honbu, store, tmp_path):
    for source in (tmp_path / "absent", tmp_path.as_uri(), "http://"):
        assert honbu("feed", "add", source, "--store", store.path).code == 2
    assert store.feeds.all() == []
