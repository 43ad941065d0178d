"""Taking a call as the staff at the telephones do."""

CALLER, NUMBER = "架空の通報者", "090-0000-1234"
WORDS = "架空さんの家が倒れて、中に一人いる"


def take_call(staff, place="和倉町1-2", injured="2", trapped="1", waits=True):
    """Returns how many keys were pressed beside the typing."""
    script = [
        ("F2", place),
        ("Tab", WORDS),
        ("Tab", ""),
        ("1", injured),
        ("Tab", trapped),
        ("Tab", CALLER),
        ("Tab", NUMBER),
        ("Ctrl+Return", ""),
    ]
    before = len(staff.session.picture.subjects("call"))
    for key, text in script:
        staff.keys(key)
        if text:
            staff.type(text)
    if waits:
        staff.wait_until(lambda: len(staff.session.picture.subjects("call")) > before)
    return len(script)
