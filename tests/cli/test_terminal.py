"""The preview, the progress bar, help and completion."""

import base64
import fcntl
import io
import os
import pty
import re
import select
import signal
import struct
import subprocess
import termios
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from tool import PROGRAM, render, run, save

PLAIN_ENVIRONMENT = {
    key: value for key, value in os.environ.items() if not re.match("TERM|COLOR|NO_COLOR|TMUX|KITTY|LC_TERM", key)
}
PICTURE = ["-e", "srgb(x, y, 0.5)", "--size", "20x12"]


class Terminal:
    """The program on a pseudo-terminal of 40 columns and 12 rows."""

    def __init__(self, *arguments, pixels=(0, 0), **variables):
        self.master, slave = pty.openpty()
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("4H", 12, 40, *pixels))

        def take_terminal():
            fcntl.ioctl(0, termios.TIOCSCTTY, 0)
            signal.signal(signal.SIGINT, signal.SIG_DFL)

        self.process = subprocess.Popen(
            [PROGRAM, *arguments],
            stdin=slave,
            stdout=slave,
            stderr=slave,
            start_new_session=True,
            preexec_fn=take_terminal,
            env={**PLAIN_ENVIRONMENT, "TERM": "xterm-256color", **variables},
        )
        os.close(slave)

    def read(self, until=None):
        text = b""
        while not (until and until.encode() in text):
            assert select.select([self.master], [], [], 120)[0]
            try:
                text += os.read(self.master, 1 << 16)
            except OSError:
                break
        return text.decode(errors="replace")


def expected():
    return render(*PICTURE, "--dtype", "u8")


@pytest.mark.parametrize(
    "variables, pattern",
    [
        ({"TERM": "xterm-kitty"}, r"\x1b_G[^;]*;(.*?)\x1b\\"),
        ({"TERM_PROGRAM": "iTerm.app"}, r"\x1b\]1337;File=[^:]*:(.*?)\a"),
    ],
)
def test_protocols_that_carry_a_png(variables, pattern):
    data = "".join(re.findall(pattern, Terminal("preview", *PICTURE, **variables).read()))
    np.testing.assert_array_equal(np.array(Image.open(io.BytesIO(base64.b64decode(data)))), expected())


def test_sixel_when_the_terminal_reports_it():
    terminal = Terminal("preview", *PICTURE, pixels=(400, 240))
    terminal.read("\x1b[c")
    os.write(terminal.master, b"\x1b[?62;4;22c")
    image = subprocess.run(["sixel2png"], input=terminal.read().encode(), capture_output=True, check=True).stdout
    np.testing.assert_allclose(np.array(Image.open(io.BytesIO(image)).convert("RGB")), expected(), atol=6)


def test_half_blocks():
    text = Terminal("preview", *PICTURE, "--samples", "1", COLORTERM="truecolor").read()
    cells = np.array(re.findall(r"38;2;(\d+);(\d+);(\d+)m\x1b\[48;2;(\d+);(\d+);(\d+)m▀", text), int).reshape(
        6, 20, 2, 3
    )
    np.testing.assert_array_equal(cells.transpose(0, 2, 1, 3).reshape(12, 20, 3), expected())
    assert "\x1b[38;5;196m\x1b[48;5;196m▀" in Terminal("preview", "-e", "#f00").read()


@pytest.mark.parametrize(
    "source, columns, rows",
    [(["marble"], 22, 11), (["planet"], 40, 10), (["cloud_volume"], 39, 5), (["wood", "--view", "ball"], 22, 11)],
)
def test_plain_characters_fit_the_window(source, columns, rows):
    text = Terminal("preview", *source, NO_COLOR="1").read()
    assert "\x1b" not in text and [len(line) for line in text.splitlines()] == [columns] * rows
    assert b"\x1b" not in run("preview", *source).stdout


def test_watching():
    terminal = Terminal("preview", save("a.json", {"maps": {"m": "#f00"}}), "--watch")
    assert "5;196m" in terminal.read("watching")
    save("a.json", {"maps": {"m": "nosie(p)"}})
    assert "unknown function" in terminal.read("did you mean")
    save("a.json", {"maps": {"m": "#00f"}})
    assert "5;21m" in terminal.read("watching")
    os.write(terminal.master, b"\x03")
    assert terminal.read().endswith("\x1b[?1049l\x1b[?25h") and terminal.process.wait() == -signal.SIGINT


@pytest.mark.long
def test_the_progress_bar_shows_only_on_long_work():
    assert Terminal("render", "-e", "x", "--size", "4", "-o", "a.png").read() == ""
    terminal = Terminal("render", "marble", "--size", "40000", "--format", "raw", "-o", "/dev/null")
    assert "%" in terminal.read("s left")
    terminal.process.terminate()
    assert "\r\x1b[K" in terminal.read()


def test_help_and_the_manual_agree():
    page = subprocess.run(
        ["man", "--warnings", "-l", "-"],
        input=run("manual").stdout,
        capture_output=True,
        check=True,
        env=dict(os.environ, LC_ALL="C"),
    )
    assert page.stderr == b""
    for command in re.findall(r"^  ([a-z]+) ", run("--help").stdout.decode().split("\n\n")[2], re.M):
        text = run(command, "--help").stdout.decode()
        assert "Examples:" in text and all(flag.encode() in page.stdout for flag in re.findall(r"--[a-z-]+", text))


def test_completions():
    for shell in ("bash", "fish", "zsh"):
        Path(f"script.{shell}").write_bytes(run("completion", shell).stdout)
    subprocess.run(["zsh", "-n", "script.zsh"], check=True)
    for line, word in (
        ("noisebake ren", "render"),
        ("noisebake render waln", "walnut"),
        ("noisebake render x --sampli", "--sampling"),
        ("noisebake render x --domain cu", "cubemap"),
    ):
        bash = f"source script.bash; COMP_WORDS=({line}); COMP_CWORD={line.count(' ')}; _noisebake; echo $COMPREPLY"
        for command in (
            ["bash", "-c", bash],
            ["fish", "--no-config", "-c", f"source script.fish; complete -C '{line}'"],
        ):
            assert subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()[0] == word
