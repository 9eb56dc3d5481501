"""The snortopt command: its group, and the turning of failures into exit codes."""

import gc
import os
import signal
import sys
import threading
from typing import Any

import click

from snortopt import __version__
from snortopt.cli import choosing, measuring, starting

FAILED, BAD_INPUT, UNACCEPTED_LOSS, INTERRUPTED, CLOSED_PIPE = 1, 2, 3, 130, 141


class _Group(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        from snortopt.cli.console import messages_on_stderr, say
        from snortopt.core.errors import SnortoptError, UnacceptedLossError, VerificationError, located, os_cause

        status = BAD_INPUT
        try:
            with messages_on_stderr():
                return super().invoke(ctx)
        except SnortoptError as error:
            say(f"error: {error}")
            status = {VerificationError: FAILED, UnacceptedLossError: UNACCEPTED_LOSS}.get(type(error), BAD_INPUT)
        except click.UsageError as error:
            variable = getattr(getattr(error, "param", None), "envvar", None)
            source = f" ({variable} is set)" if variable and variable in os.environ else ""
            say(f"error: {' '.join(error.format_message().split())}{source}")
        except KeyboardInterrupt:
            say("interrupted")
            status = INTERRUPTED
        except BrokenPipeError:
            _abandon_stdout()
            status = CLOSED_PIPE
        except OSError as error:
            say(f"error: {located(os_cause(error), error.filename)}")
            _abandon_stdout()
        except MemoryError:
            say("error: out of memory")
        except click.exceptions.Exit:
            raise
        except Exception as error:
            # Python's own exit code, 1, would tell a pipeline that a diff merely differs.
            say(f"error: internal fault, please report it: {error!r} at {_origin(error)}")
        raise click.exceptions.Exit(status)


def _origin(error: Exception) -> str:
    import traceback

    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{os.path.basename(frame.filename)}:{frame.lineno}"


def _abandon_stdout() -> None:
    """Otherwise Python tries the failed write again as it exits, and prints a traceback."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="snortopt", message="%(prog)s %(version)s")
def cli() -> None:
    """Choose the Snort or Suricata rules that fit a CPU budget.

    \b
    Example:
      snortopt init --rules ./rules --budget-cpu 0.7
      snortopt generate

    Exit codes: 0 done; 1 diff differs or verifying fails; 2 bad input, or a budget that cannot be met;
    3 a loss that is refused.
    """


for _command in (
    starting.init,
    choosing.generate,
    choosing.rank,
    choosing.explain,
    choosing.diff,
    measuring.calibrate,
    measuring.verify,
    choosing.report,
):
    cli.add_command(_command)


def main() -> None:
    # The arrays are small, so threads would only cost start-up time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A run makes few cycles and ends soon, so looking for them would only cost time.
    gc.set_threshold(20_000_000)
    if threading.current_thread() is threading.main_thread():
        for name in ("SIGTERM", "SIGHUP"):
            # nohup's choice to ignore a hang-up stands.
            if hasattr(signal, name) and signal.getsignal(signal.Signals[name]) is signal.SIG_DFL:
                signal.signal(signal.Signals[name], signal.default_int_handler)
    try:
        cli(prog_name="snortopt")
    finally:
        # Nor need Python look for them as it leaves, which takes a tenth of a run.
        gc.freeze()
