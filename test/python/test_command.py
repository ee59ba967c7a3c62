"""Finding and running the command. Small scripts stand in for it where it must fail or hang."""

import contextlib
import io
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import unittest
import warnings
from pathlib import Path
from unittest import mock

import tcemu
from tcemu import _locate
from tcemu._run import run


class Command(unittest.TestCase):
    def setUp(self):
        stack = contextlib.ExitStack()
        self.addCleanup(stack.close)
        self.folder = Path(stack.enter_context(tempfile.TemporaryDirectory())).resolve()
        self.node = self.folder / "bin/node"
        self.node.parent.mkdir()
        self.node.symlink_to(shutil.which("node"))
        stack.enter_context(mock.patch.dict(os.environ, PATH=str(self.node.parent), TCEMU_COMMAND=""))
        stack.callback(os.chdir, os.getcwd())
        os.chdir(self.folder)

    def script(self, name, text=""):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"#!{sys.executable}\nimport os, signal, sys, time\n{text}")
        path.chmod(0o755)
        return str(path)

    def run_script(self, text):
        os.environ["TCEMU_COMMAND"] = self.script("fake", text)
        return run([], self.folder)

    def test_the_order_of_places(self):
        self.assertEqual(_locate.command_line([]), [str(self.node), str(Path(__file__).resolve().parents[2] / "dist/cli.cjs")])
        os.chdir("bin")
        for name in "node_modules/.bin/tcemu", "bin/tcemu":
            self.assertEqual([self.script(name)], _locate.command_line([]))
        os.environ["TCEMU_COMMAND"] = self.script("named")
        self.assertEqual(_locate.command_line([]), [str(self.folder / "named")])

    def test_what_is_missing_is_named(self):
        with mock.patch.object(_locate, "__file__", str(self.folder / "a/b/tcemu/_locate.py")):
            self.assertRaisesRegex(tcemu.CommandNotFoundError, "npm run setup", _locate.command_line, [])
        self.node.unlink()
        self.assertRaisesRegex(tcemu.CommandNotFoundError, "needs Node 20", _locate.command_line, [])
        os.environ["TCEMU_COMMAND"] = "nowhere"
        self.assertRaisesRegex(tcemu.CommandNotFoundError, "TCEMU_COMMAND is nowhere", _locate.command_line, [])

    @mock.patch.object(_locate, "IS_WINDOWS", True)
    def test_the_lines_for_windows(self):
        self.script("node_modules/.bin/tcemu.cmd")
        script = self.script("node_modules/tcemu/dist/cli.cjs")
        self.assertEqual(_locate.command_line(["100%"]), [str(self.node), script, "100%"])
        wrapper = self.script("bin/tcemu.cmd")
        line = _locate.command_line(["R&D", "2^-3", "C:\\a b\\"])
        self.assertEqual(line, f'"cmd.exe" /d /v:off /s /c ""{wrapper}" "R&D" "2^-3" "C:\\a b\\\\""')
        self.assertRaisesRegex(tcemu.InputError, "cmd.exe", _locate.command_line, ["100%"])
        script = self.script("bin/node_modules/tcemu/dist/cli.cjs")
        self.assertEqual(_locate.command_line([]), [str(self.node), script])

    def test_failures(self):
        for status, kind, message in [
            (2, tcemu.InputError, "^Why.$"),
            (3, tcemu.EngineError, "^Why.$"),
            (1, tcemu.EngineError, "status 1 and no report.*Why"),
        ]:
            with self.subTest(status), self.assertRaisesRegex(kind, message):
                self.run_script(f"print('tcemu: Why.', file=sys.stderr); sys.exit({status})")

    def test_remarks_are_warnings_and_progress_is_not(self):
        said = "One\n  and more.\n45%  1.2 G products/s, 12 s left\nTwo."
        with warnings.catch_warnings(record=True) as caught, contextlib.redirect_stderr(io.StringIO()) as shown:
            warnings.simplefilter("always")
            self.assertEqual(self.run_script(f"print({said!r}, file=sys.stderr); print('{{}}')"), {})
        self.assertEqual([str(each.message) for each in caught], ["One\n  and more.", "Two."])
        self.assertEqual(shown.getvalue(), "tcemu: 45%  1.2 G products/s, 12 s left\n")

    def test_ctrl_c_stops_even_a_child_that_will_not_listen(self):
        class CtrlC:
            def write(self, _):
                signal.default_int_handler(signal.SIGINT, None)

        child = """
signal.signal(signal.SIGTERM, lambda *_: open('asked', 'w').close())
with open('pid', 'w') as file: file.write(str(os.getpid()))
print('1%  1 products/s, 9 min left', file=sys.stderr)
time.sleep(600)"""
        with self.assertRaises(KeyboardInterrupt), contextlib.redirect_stderr(CtrlC()):
            self.run_script(child)
        self.assertTrue(Path("asked").exists())
        self.assertRaises(ProcessLookupError, os.kill, int(Path("pid").read_text()), 0)

    def test_importing_loads_no_array_library(self):
        code = "import sys, tcemu; print({'numpy', 'torch', 'ml_dtypes'} & set(sys.modules))"
        self.assertEqual(subprocess.check_output([sys.executable, "-c", code], text=True), "set()\n")
