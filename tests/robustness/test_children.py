"""What goes wrong in a child process reaches the log."""

import os
import subprocess
import sys
import traceback
import zipfile

import pytest

from inventory.engine.validation import InvalidInput
from inventory.imports import files
from inventory.plumbing import children
from inventory.plumbing.child_log import logged_stderr


def speak(code):
    with logged_stderr("The child") as stderr:
        subprocess.run([sys.executable, "-c", code], stderr=stderr, timeout=60, check=True)


def test_a_damaged_workbook_leaves_the_parsers_message_in_the_log(tmp_path, caplog):
    with zipfile.ZipFile(path := tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("[Content_Types].xml", "")
    with pytest.raises(InvalidInput, match="illisible"), files.sheets(path):
        pass
    assert "Cannot detect file format" in caplog.text and "Traceback" not in caplog.text


def test_a_flood_of_complaints_keeps_its_start_and_its_end(caplog):
    speak("import sys; sys.stderr.write('the cause\\n' + 'again\\n' * 1_000_000 + 'the end')")
    (message,) = caplog.messages
    assert "the cause" in message and message.endswith("the end") and len(message) < 10_000


def test_a_childs_words_cannot_pass_for_an_entry_of_the_log(caplog):
    speak("pass")
    speak(r"import os; os.write(2, b'one\rERROR two\x1b[2J\xff')")
    assert caplog.messages == ["The child said:\n    one\n    ERROR two [2J\ufffd"]


@pytest.mark.parametrize(
    ("function", "argument", "raised", "expected"),
    [
        (os.makedirs, "", FileNotFoundError, "in makedirs"),
        (sys.exit, 7, ChildProcessError, "exit status 7"),
    ],
)
def test_a_function_run_apart_says_where_or_how_it_ended(function, argument, raised, expected):
    with pytest.raises(raised) as caught:
        children.run(function, argument)
    assert expected in "".join(traceback.format_exception(caught.value))
